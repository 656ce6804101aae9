package org.freefactory.benchmarks.client;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.freefactory.benchmarks.client.WrongResultException.expect;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Writes a job's input, and checks its output. */
public final class JobFiles {
  /** The files that the rows are spread over. */
  public static final int PARTS = 2;

  private static final int ROW = 100;
  private static final int KEY = 10;
  private static final int BUFFER = 1 << 20;
  private static final byte[] DIGITS = "0123456789ABCDEF".getBytes(US_ASCII);

  private final FileSystem files;
  private final Request request;
  private final CRC32C crc = new CRC32C();
  private long checksum;

  JobFiles(FileSystem files, Request request) {
    this.files = files;
    this.request = request;
  }

  /** Returns what {@link Operation#LINE} writes. */
  public static String line(long seed) {
    return "line " + Long.toHexString(seed) + "\n";
  }

  Work line() {
    String line = line(request.seed());
    return new Work(
        () -> {
          try (OutputStream out = files.create(input(0))) {
            out.write(line.getBytes(US_ASCII));
          }
        },
        () -> {
          StringBuilder found = new StringBuilder();
          for (Path part : outputs()) {
            try (InputStream in = files.open(part)) {
              found.append(new String(in.readAllBytes(), US_ASCII));
            }
          }
          // Streaming puts a tab after a line that has none.
          expect("the output", found.toString().strip(), line.strip());
        });
  }

  Work rows() {
    return new Work(this::writeRows, this::checkRows);
  }

  private long rowsPerPart() {
    return Math.max(1, request.size() / ROW / PARTS);
  }

  private void writeRows() throws IOException {
    SplittableRandom random = new SplittableRandom(request.seed());
    byte[] row = new byte[ROW];
    for (int part = 0; part < PARTS; part++) {
      try (OutputStream out = new BufferedOutputStream(files.create(input(part)), BUFFER)) {
        for (long number = 0; number < rowsPerPart(); number++) {
          fill(row, part * rowsPerPart() + number, random);
          checksum += crc(row);
          out.write(row);
        }
      }
    }
  }

  /** As TeraGen does: a random key, the row's number in hex, and runs of four equal digits. */
  private static void fill(byte[] row, long number, SplittableRandom random) {
    long bits = random.nextLong();
    for (int at = 0; at < KEY; at++) {
      bits = at == Long.BYTES ? random.nextLong() : bits;
      row[at] = (byte) bits;
      bits >>>= 8;
    }
    Arrays.fill(row, 12, 28, DIGITS[0]);
    for (int digit = 0; digit < 16; digit++) {
      row[43 - digit] = DIGITS[(int) (number >>> (4 * digit)) & 15];
    }
    for (int at = 48; at < 96; at += 4) {
      Arrays.fill(row, at, at + 4, DIGITS[(int) bits & 15]);
      bits >>>= 4;
    }
  }

  private void checkRows() throws IOException {
    byte[] row = new byte[ROW];
    byte[] previous = new byte[KEY];
    long count = 0;
    long sum = 0;
    long misplaced = 0;
    for (Path part : outputs()) {
      try (InputStream in = new BufferedInputStream(files.open(part), BUFFER)) {
        while (in.readNBytes(row, 0, ROW) > 0) {
          misplaced += Arrays.compareUnsigned(previous, 0, KEY, row, 0, KEY) > 0 ? 1 : 0;
          System.arraycopy(row, 0, previous, 0, KEY);
          sum += crc(row);
          count++;
        }
      }
    }
    expect("the number of rows", count, PARTS * rowsPerPart());
    expect("the number of rows out of order", misplaced, 0L);
    expect("the sum of the rows' checksums", sum, checksum);
  }

  private long crc(byte[] row) {
    crc.reset();
    crc.update(row, 0, ROW);
    return crc.getValue();
  }

  private Path input(int part) {
    return new Path(request.directory(), Operation.INPUT + "/part-" + part);
  }

  private List<Path> outputs() throws IOException {
    return Stream.of(files.listStatus(new Path(request.directory(), Operation.OUTPUT)))
        .map(FileStatus::getPath)
        .filter(path -> !path.getName().startsWith("_"))
        .sorted()
        .toList();
  }
}
