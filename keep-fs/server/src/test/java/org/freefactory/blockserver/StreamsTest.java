package org.freefactory.blockserver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.drain;
import static org.freefactory.blockserver.Samples.fresh;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.TooFewCopiesException;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StreamsTest {
  private static BlockCluster cluster;

  /** A full block and 3 MiB more. */
  private static byte[] bytes;

  private static FileContent content;

  private final Random random = new Random(1);
  private BlockClient client;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    cluster = new BlockCluster(directory, 1, "keep.copies=1");
    bytes = fresh(67 * MIB);
    content = cluster.client().write(bytes, Storage.SCRATCH);
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
    bytes = null;
  }

  @BeforeEach
  void connect() throws IOException {
    client = cluster.client();
  }

  @Test
  void blocksAreCutEvery64MibHoweverTheBytesComeOrAreFlushed() throws IOException {
    ContentOutputStream out = client.create(Storage.SCRATCH);
    out.write(bytes[0]);
    for (int at = 1; at < bytes.length; ) {
      int count = Math.min(bytes.length - at, random.nextInt(MIB));
      out.write(bytes, at, count);
      at += count;
      if (at < 2 * MIB || at > 63 * MIB) {
        FileContent soFar = out.checkpoint();
        assertThat(soFar.size()).isEqualTo(at).isEqualTo(out.position());
        int from = Math.max(at - 3 * MIB, 0);
        assertThat(drain(client.open(soFar.slice(from, at - from)))).isEqualTo(range(from, at));
      }
    }

    assertThat(out.finish().segments())
        .containsExactly(
            Segment.whole(Locator.of(range(0, 64 * MIB))),
            Segment.whole(Locator.of(range(64 * MIB, 67 * MIB))));
    assertThat(out.finish()).isEqualTo(content);
    assertThatThrownBy(() -> out.write(1)).hasMessage("Stream is closed");
  }

  @Test
  void manyCheckpointsLeaveFewSegmentsAndSendLittle() throws IOException {
    ContentOutputStream out = client.create(Storage.SCRATCH);
    FileContent soFar = out.checkpoint();
    for (int i = 0; i < 1000; i++) {
      out.write(bytes, i * 100, 100);
      soFar = out.checkpoint();
      assertThat(soFar.segments()).hasSizeLessThanOrEqualTo(10);
    }

    assertThat(drain(client.open(soFar))).isEqualTo(range(0, 100_000));
    long sent = client.traffic().sent();
    assertThat(sent).isLessThan(7 * 100_000);
    assertThat(out.checkpoint()).isEqualTo(soFar);
    assertThat(client.traffic().sent()).isEqualTo(sent);
    assertThat(out.finish().segments())
        .containsExactly(Segment.whole(Locator.of(range(0, 100_000))));
  }

  @Test
  void appendReadsOnlyTheLastBlockAndEndsAsOneWriteWould() throws IOException {
    ContentOutputStream out = client.append(content.slice(0, 65 * MIB), Storage.SCRATCH);
    assertThat(client.traffic().fetched()).isEqualTo(MIB);
    assertThat(out.checkpoint()).isEqualTo(content.slice(0, 65 * MIB));

    out.write(bytes, 65 * MIB, 10);
    assertThat(drain(client.open(out.checkpoint().slice(65 * MIB - 5, 15))))
        .isEqualTo(range(65 * MIB - 5, 65 * MIB + 10));
    assertThat(client.traffic().sent()).isEqualTo(10);

    out.write(bytes, 65 * MIB + 10, 2 * MIB - 10);
    assertThat(out.finish()).isEqualTo(content);
  }

  @Test
  void appendRecutsAFileThatWasJoinedFromPieces() throws IOException {
    FileContent joined =
        client.write(range(0, 10), Storage.SCRATCH).concat(content.slice(10, 65 * MIB - 10));

    ContentOutputStream out = client.append(joined, Storage.SCRATCH);
    out.write(bytes, 65 * MIB, 2 * MIB);

    assertThat(out.finish()).isEqualTo(content);
  }

  @Test
  void failureIsSticky() throws IOException {
    ContentOutputStream out = client.create(Storage.durable(2));
    out.write(1);

    assertThatThrownBy(out::checkpoint).isInstanceOf(TooFewCopiesException.class);
    assertThatThrownBy(() -> out.write(2)).hasMessageContaining("only 1 of 2 copies");
    assertThatThrownBy(out::finish).hasMessageContaining("only 1 of 2 copies");
  }

  @Test
  void failureOfABlockInTheBackgroundFailsTheFinish() throws IOException {
    ContentOutputStream out = client.create(Storage.durable(2));
    out.write(bytes, 0, 64 * MIB);

    assertThatThrownBy(out::finish).isInstanceOf(TooFewCopiesException.class);
  }

  @Test
  void manifestNeedsNoRoomForItsExtraCopy() throws IOException {
    assertThat(client.write(fresh(10), Storage.MANIFEST).size()).isEqualTo(10);
  }

  @Test
  void seeksSkipsAndReadsAgreeWithAnArray() throws IOException {
    for (ContentInputStream in : List.of(client.open(content), client.openVerified(content))) {
      int position = 0;
      for (int step = 0; step < 300; step++) {
        int count = Math.min(random.nextInt(1 << random.nextInt(22)), bytes.length - position);
        switch (random.nextInt(8)) {
          case 0 -> {
            position = bytes.length - random.nextInt(8 * MIB);
            in.seek(position);
          }
          case 1 -> position += (int) in.skip(count);
          case 2 -> in.unbuffer();
          case 3 ->
              assertThat(in.read())
                  .isEqualTo(position < bytes.length ? bytes[position++] & 0xff : -1);
          default -> {
            assertThat(in.readNBytes(count)).isEqualTo(range(position, position + count));
            position += count;
          }
        }
        assertThat(in.position()).isEqualTo(position);
      }
      in.close();
    }
  }

  @Test
  void positionedReadsFromManyThreadsFetchJustTheirBytes() throws IOException {
    try (ContentInputStream in = client.open(content)) {
      List<ByteBuffer> results =
          IntStream.range(0, 40)
              .parallel()
              .mapToObj(i -> readAt(in, 64 * MIB - 20_001 + i * 1000))
              .toList();

      for (int i = 0; i < 40; i++) {
        assertThat(results.get(i))
            .isEqualTo(ByteBuffer.wrap(bytes, 64 * MIB - 20_001 + i * 1000, 1000));
      }
      assertThat(client.traffic().fetched()).isEqualTo(40_000);
      assertThat(in.position()).isZero();
    }
  }

  @Test
  void readingOutsideTheFileIsRefused() throws IOException {
    ContentInputStream in = client.open(content.slice(5, 10));

    assertThatThrownBy(() -> in.seek(11)).isInstanceOf(EOFException.class);
    assertThatThrownBy(() -> in.seek(-1)).isInstanceOf(EOFException.class);
    assertThatThrownBy(() -> in.readFully(6, ByteBuffer.allocate(5)))
        .hasMessage("Cannot read 5 bytes at 6 in a file of 10 bytes");
    assertThat(drain(in)).isEqualTo(range(5, 15));
    assertThatThrownBy(in::read).hasMessage("Stream is closed");
    assertThat(drain(client.open(FileContent.EMPTY))).isEmpty();
  }

  @Test
  void hundredWayMergeFetchesNoByteTwice() throws IOException {
    int length = 6 * MIB;
    List<ContentInputStream> inputs = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      inputs.add(client.open(content.slice(i * 600_001L, length)));
    }
    byte[] record = new byte[8192];

    for (int at = 0; at < length; at += record.length) {
      for (int i = 0; i < 100; i++) {
        inputs.get(i).readNBytes(record, 0, record.length);
        int from = i * 600_001 + at;
        assertThat(Arrays.mismatch(record, 0, record.length, bytes, from, from + record.length))
            .isEqualTo(-1);
      }
    }

    inputs.forEach(ContentInputStream::close);
    assertThat(client.traffic().fetched()).isEqualTo(100L * length);
  }

  @Test
  void verifiedFilesOfOnePackFetchItOnceEvenWithoutACache() throws IOException {
    BlockClient frugal = cluster.client("keep.blocks.cache=0");

    for (int from = 64 * MIB; from < 67 * MIB; from += 65_536) {
      assertThat(drain(frugal.openVerified(content.slice(from, 1000))))
          .isEqualTo(range(from, from + 1000));
    }

    assertThat(frugal.traffic().fetched()).isEqualTo(3 * MIB);
  }

  @Test
  void cacheServesASmallFileAgainAndKeepsToItsLimit() throws IOException {
    BlockClient small = cluster.client("keep.blocks.cache=5m");
    FileContent otherPack = small.write(fresh(3 * MIB), Storage.SCRATCH);
    drain(small.open(content.slice(0, 1000)));
    drain(small.open(content.slice(0, 1000)));
    assertThat(small.traffic().fetched()).isEqualTo(1000);

    drain(small.openVerified(content.slice(64 * MIB, 1)));
    drain(small.openVerified(otherPack.slice(0, 1)));
    drain(small.openVerified(content.slice(64 * MIB, 1)));
    assertThat(small.traffic().fetched()).isEqualTo(1000 + 9 * MIB);
  }

  @Test
  void crc32cOfAnyRangeComesWithoutItsBytes() throws IOException {
    for (int size : new int[] {1, 4096, 4097, 8192, 100_000}) {
      Locator block = client.write(range(0, size), Storage.SCRATCH).segments().get(0).block();
      for (int round = 0; round < 30; round++) {
        int from = round < 2 ? 0 : random.nextInt(size);
        int to = round % 2 == 0 ? size : random.nextInt(from, size + 1);

        assertThat(client.crc32c(new Segment(block, from, to - from)))
            .isEqualTo(Samples.crc32c(bytes, from, to));
      }
    }
    assertThat(client.crc32c(content.segments().get(0)))
        .isEqualTo(Samples.crc32c(bytes, 0, 64 * MIB));
    assertThat(client.traffic().fetched()).isZero();
  }

  private static ByteBuffer readAt(ContentInputStream in, long position) {
    ByteBuffer buffer = ByteBuffer.allocateDirect(1000);
    assertThatCode(() -> in.readFully(position, buffer)).doesNotThrowAnyException();
    return buffer.flip();
  }

  private static byte[] range(int from, int to) {
    return Arrays.copyOfRange(bytes, from, to);
  }
}
