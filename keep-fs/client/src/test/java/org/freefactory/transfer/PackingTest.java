package org.freefactory.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.transfer.Packing.Block;
import org.freefactory.transfer.Packing.Piece;
import org.junit.jupiter.api.Test;

class PackingTest {
  private static final int MIB = 1 << 20;

  @Test
  void fourMibGetsABlockOfItsOwnAndLeavesThePackOpen() {
    assertThat(Packing.plan(Map.of("a", 4L * MIB - 1, "b", 4L * MIB, "c", 1L)))
        .containsExactly(
            block(new Piece("b", 0, 4 * MIB)),
            block(new Piece("a", 0, 4 * MIB - 1), new Piece("c", 0, 1)));
  }

  @Test
  void largeFileIsCutEvery64MibAndSharesNotEvenItsTail() {
    List<Block> blocks = Packing.plan(Map.of("big", 4096L * MIB + 1, "small", 1L));

    assertThat(blocks.subList(0, 64)).allMatch(block -> block.size() == 64 * MIB);
    assertThat(blocks.subList(64, blocks.size()))
        .containsExactly(block(new Piece("big", 4096L * MIB, 1)), block(new Piece("small", 0, 1)));
  }

  @Test
  void packClosesOnlyBeforeAFileThatWouldTakeItPast64Mib() {
    Map<String, Long> sizes = new HashMap<>();
    for (int i = 10; i < 42; i++) {
      sizes.put("f" + i, 2L * MIB);
    }
    assertThat(Packing.plan(sizes)).map(Block::size).containsExactly(64 * MIB);

    sizes.put("a", 1L);
    sizes.put("z", 1L);
    assertThat(Packing.plan(sizes)).map(Block::size).containsExactly(62 * MIB + 1, 2 * MIB + 1);
  }

  @Test
  void filesGoInCodePointOrderAndEmptyOnesNowhere() {
    assertThat(Packing.plan(Map.of("😀", 1L, "ﬁ", 2L, "empty", 0L)))
        .containsExactly(block(new Piece("ﬁ", 0, 2), new Piece("😀", 0, 1)));
    assertThat(Packing.plan(Map.of("empty", 0L))).isEmpty();
  }

  private static Block block(Piece... pieces) {
    return new Block(List.of(pieces));
  }
}
