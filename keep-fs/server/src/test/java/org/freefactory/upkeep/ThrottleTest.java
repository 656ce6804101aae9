package org.freefactory.upkeep;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class ThrottleTest {
  private static final long SECOND = 1_000_000_000L;

  private long now = -5 * SECOND;

  @Test
  void eachServerPaysForItsOwnTransfersAndSavesNothingUp() {
    Throttle throttle = new Throttle(1000, () -> now);
    assertThat(throttle.admit("a", 2000)).isZero();
    assertThat(throttle.admit("b", 2000)).isZero();
    now += SECOND / 2;
    assertThat(throttle.admit("a", 1)).isEqualTo(3 * SECOND / 2);

    now += 100 * SECOND;
    assertThat(throttle.admit("a", 500)).isZero();
    assertThat(throttle.admit("a", 500)).isEqualTo(SECOND / 2);
  }

  @Test
  void rateOfZeroIsNoLimit() {
    Throttle throttle = new Throttle(0, () -> now);

    assertThat(throttle.admit("a", 1 << 26) + throttle.admit("a", 1 << 26)).isZero();
  }
}
