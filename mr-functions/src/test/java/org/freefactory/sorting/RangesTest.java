package org.freefactory.sorting;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.freefactory.records.RecordSink;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RangesTest {
  private static final byte[] ALPHABET = {0, 1, (byte) 0x80, (byte) 0xfe, (byte) 0xff};

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4, 7, 8, 100})
  void recordLandsBetweenTheBoundsOfItsRange(int count) throws IOException {
    Random random = new Random(count);
    List<byte[]> bounds =
        Stream.generate(() -> record(random)).limit(count).sorted(Arrays::compareUnsigned).toList();
    List<Integer> landed = new ArrayList<>();
    List<RecordSink> sinks =
        IntStream.rangeClosed(0, count)
            .<RecordSink>mapToObj(range -> (bytes, start, length) -> landed.add(range))
            .toList();
    Ranges ranges = new Ranges(bounds, sinks, 0);

    for (int i = 0; i < 5_000; i++) {
      byte[] record = record(random);
      ranges.accept(record);

      int range = landed.get(i);
      assertThat(bounds.subList(0, range))
          .allMatch(bound -> Arrays.compareUnsigned(bound, record) <= 0);
      assertThat(bounds.subList(range, count))
          .allMatch(bound -> Arrays.compareUnsigned(bound, record) >= 0);
    }
  }

  /** Many agree in their first eight bytes, or in all but the last bit of those. */
  private static byte[] record(Random random) {
    byte[] record = new byte[random.nextInt(11)];
    Arrays.fill(record, ALPHABET[random.nextInt(ALPHABET.length)]);
    for (int at = Math.max(0, record.length - 2); at < record.length; at++) {
      record[at] = ALPHABET[random.nextInt(ALPHABET.length)];
    }
    return record;
  }
}
