package org.freefactory.sorting;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.freefactory.records.Framing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SorterTest {
  private static final byte[] ALPHABET = {0, 0, 0, 1, '\t', '\r', 'a', (byte) 0x80, (byte) 0xff};

  @ParameterizedTest
  @ValueSource(longs = {1, 2_000, 1 << 20})
  void orderIsThatOfUnsignedBytesInAnyMemory(long memory, @TempDir Path directory)
      throws IOException {
    for (int seed = 0; seed < 9; seed++) {
      Random random = new Random(seed);
      Path own = Files.createDirectory(directory.resolve("seed" + seed));
      Sorter sorter = new Sorter(Framing.lines(), own, new Run(memory));
      List<byte[]> records = new ArrayList<>();
      for (int i = 0; i < 300; i++) {
        byte[] record = new byte[random.nextInt(100) == 0 ? 100_000 : random.nextInt(14)];
        for (int at = Math.max(0, record.length - 9); at < record.length; at++) {
          record[at] = ALPHABET[random.nextInt(1 + seed % ALPHABET.length)];
        }
        records.add(record);
        sorter.accept(record);
      }
      assertThat(own.toFile().list().length > 1).as("spilled").isEqualTo(memory < 1 << 20);
      List<byte[]> sorted = new ArrayList<>();
      sorter.drainTo(
          (bytes, start, length) -> sorted.add(Arrays.copyOfRange(bytes, start, start + length)));

      records.sort(Arrays::compareUnsigned);
      assertThat(Arrays.deepEquals(sorted.toArray(), records.toArray()))
          .as("seed %s", seed)
          .isTrue();
      assertThat(own).isEmptyDirectory();
    }
  }

  @Test
  void oneRunServesSortersInTurnEvenAfterOneWasAbandoned(@TempDir Path directory)
      throws IOException {
    Run run = new Run(1 << 22);
    Random random = new Random(1);
    for (int count : new int[] {600, 30_000, 3, 9_000}) {
      new Sorter(Framing.lines(), directory, run).accept(new byte[] {7});
      Sorter sorter = new Sorter(Framing.lines(), directory, run);
      List<byte[]> records = new ArrayList<>();
      for (int i = 0; i < count; i++) {
        byte[] record = new byte[random.nextInt(20)];
        random.nextBytes(record);
        // Thousands then tie on their first four or eight bytes.
        Arrays.fill(record, 0, Math.min(record.length, 4 * (i % 3)), (byte) 0x80);
        records.add(record);
        sorter.accept(record);
      }

      List<byte[]> sorted = new ArrayList<>();
      sorter.drainTo(
          (bytes, start, length) -> sorted.add(Arrays.copyOfRange(bytes, start, start + length)));

      records.sort(Arrays::compareUnsigned);
      assertThat(Arrays.deepEquals(sorted.toArray(), records.toArray())).as("%s", count).isTrue();
    }
  }
}
