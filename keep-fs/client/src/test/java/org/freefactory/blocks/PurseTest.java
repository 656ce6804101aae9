package org.freefactory.blocks;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.Test;

class PurseTest {
  /** Searches that pass all earlier ranges would take 10^11 steps here, and so time out. */
  @Test
  void everyRangeOfALargePackIsFound() {
    int files = 400_000;
    Purse purse = new Purse(Locator.of(new byte[2 * files]));
    for (int file = 0; file < files; file++) {
      purse.add(range(2 * file, 2 * file + 1));
    }

    for (int file = 0; file < files; file++) {
      assertThat(purse.covering(2 * file, 2 * file + 1).size()).isEqualTo(1);
      assertThat(purse.fresh(2 * file, 2 * file + 1).isPresent()).isFalse();
    }
  }

  @Test
  void longRangeIsFoundBehindShortOnes() {
    Purse purse = new Purse(Locator.of(new byte[100]));
    purse.add(range(10, 90));
    purse.add(range(50, 51));

    assertThat(purse.covering(89, 90)).containsExactly(range(10, 90));
    assertThat(purse.covering(89, 91)).isEmpty();
  }

  private static Purse.Holding range(int from, int to) {
    return new Purse.Holding(from, to, null, -1, List.of());
  }
}
