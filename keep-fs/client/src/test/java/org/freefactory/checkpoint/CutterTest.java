package org.freefactory.checkpoint;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CutterTest {
  @Test
  void insertionMovesOnlyTheCutsNearIt() {
    byte[] before = new byte[1 << 20];
    new Random(1).nextBytes(before);
    byte[] after =
        ByteBuffer.allocate(before.length + 7)
            .put(before, 0, 1000)
            .put(new byte[7])
            .put(before, 1000, before.length - 1000)
            .array();

    List<Integer> cuts = cuts(Chunking.Kind.CONTENT, before);

    assertThat(cuts).hasSizeBetween(200, 300);
    assertThat(cuts(Chunking.Kind.AUTO, after))
        .containsAll(cuts.stream().skip(3).map(cut -> cut + 7).toList());
  }

  @Test
  void coreImageIsCutAtItsPagesWhereverTheyBegin() {
    ByteBuffer core = ByteBuffer.allocate(10_000).order(ByteOrder.LITTLE_ENDIAN);
    core.put(new byte[] {0x7f, 'E', 'L', 'F', 2, 1})
        .putShort(16, (short) 4)
        .putLong(32, 64)
        .putShort(56, (short) 2);
    core.putInt(64, 4).putLong(72, 176).putInt(120, 1).putLong(128, 5000);

    assertThat(cuts(Chunking.Kind.AUTO, core.array())).containsExactly(904, 5000, 9096);
    assertThat(cuts(Chunking.Kind.FIXED, core.putLong(32, Long.MAX_VALUE).array()))
        .containsExactly(4096, 8192);
  }

  @Test
  void chunksGrowSoThatAHugeFileHasFew() {
    long chunks = 0;
    for (long position = 0; position < 10_000_000_000L; chunks++) {
      position += Chunking.DEFAULT.sizeAt(position);
    }

    assertThat(chunks).isLessThan(420_000);
    assertThat(Chunking.DEFAULT.sizeAt((512 << 20) - 1)).isEqualTo(4096);
    assertThat(Chunking.DEFAULT.sizeAt(Long.MAX_VALUE / 4)).isEqualTo(Chunking.LARGEST);
  }

  private static List<Integer> cuts(Chunking.Kind kind, byte[] bytes) {
    Cutter cutter = new Cutter(kind, ByteBuffer.wrap(bytes));
    List<Integer> cuts = new ArrayList<>();
    for (int at = 0, length; (length = cutter.next(bytes, at, bytes.length, at, 4096)) > 0; ) {
      at += length;
      cuts.add(at);
    }
    return cuts;
  }
}
