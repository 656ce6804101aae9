package org.freefactory.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.http.entity.ByteArrayEntity;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Pass;
import org.freefactory.manifest.Md5;
import org.freefactory.rpc.Connections;
import org.freefactory.rpc.Exchange;

/** Spoils the files of a running block server, and fills its volume. */
final class Vandal {
  /** Under this name, what fills a volume can be released. */
  static final String HOLDER = "ballast";

  private static final int MOST_SPOILED = 200;
  private static final int FULL = 507;

  /** Changes one file, which is not empty. */
  @FunctionalInterface
  private interface Harm {
    void to(RandomAccessFile file, long position) throws IOException;
  }

  private final SplittableRandom random;

  Vandal(SplittableRandom random) {
    this.random = random;
  }

  /** Returns how many files it changed. */
  int flipBytes(Path volume) throws IOException {
    return spoil(
        volume,
        (file, position) -> {
          file.seek(position);
          int old = file.read();
          file.seek(position);
          file.write(old ^ (1 << random.nextInt(Byte.SIZE)));
        });
  }

  /** Returns how many files it changed. */
  int truncateFiles(Path volume) throws IOException {
    return spoil(volume, RandomAccessFile::setLength);
  }

  /** Harms a third of the blocks and checksum files, manifests and garbage among them. */
  private int spoil(Path volume, Harm harm) throws IOException {
    List<Path> files = new ArrayList<>();
    for (Path directory : list(volume.resolve("durable"))) {
      files.addAll(list(directory));
    }
    Collections.shuffle(files, new Random(random.nextLong()));
    int spoiled = 0;
    for (Path path : files.subList(0, Math.min(files.size() / 3, MOST_SPOILED))) {
      // If the server has just removed it, this leaves an empty file: one more kind of harm.
      try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
        if (file.length() > 0) {
          harm.to(file, random.nextLong(file.length()));
          spoiled++;
        }
      }
    }
    return spoiled;
  }

  private static List<Path> list(Path directory) throws IOException {
    try (Stream<Path> entries = Files.list(directory)) {
      return entries.sorted().toList();
    }
  }

  /**
   * Stores ever smaller scratch blocks until the server refuses even those. Returns their bytes.
   */
  long fill(URI server, Pass pass) throws IOException {
    long stored = 0;
    for (int size = 8 << 20; size >= 32; size /= 4) {
      byte[] ballast = new byte[size];
      while (put(server, pass, ballast)) {
        stored += size;
      }
    }
    return stored;
  }

  private boolean put(URI server, Pass pass, byte[] ballast) throws IOException {
    ByteBuffer.wrap(ballast).putLong(random.nextLong());
    Exchange put = new Exchange("PUT", server, "/" + Md5.of(ballast), new ByteArrayEntity(ballast));
    put.header(BlockProtocol.CLASS, BlockProtocol.SCRATCH);
    put.header(BlockProtocol.HOLDER, HOLDER);
    put.header(BlockProtocol.PASS, pass.text());
    try (Connections http = new Connections(new Configuration(), Duration.ofMinutes(1))) {
      int status = http.send(put, response -> response.getStatusLine().getStatusCode());
      assertThat(status).isIn(200, FULL);
      return status != FULL;
    }
  }
}
