package org.freefactory.benchmarks.rounds;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class RoundsTest {

  @Test
  void medianIsTheMiddleOrTheMeanOfTheMiddleTwo() {
    assertThat(Spread.of(List.of(9, 1, 2), n -> n)).isEqualTo(new Spread(2, 1, 9));
    assertThat(Spread.of(List.of(9, 1, 3, 2), n -> n)).isEqualTo(new Spread(2.5, 1, 9));
  }

  @Test
  void sidesChangePlacesEachRoundAndNeverShareData() {
    List<Alternation.Turn<String>> turns =
        Alternation.of(List.of("a", "b"), List.of(1L), List.of(10L, 10L), new SplittableRandom(1));

    assertThat(turns)
        .map(turn -> turn.side() + turn.round().size() + (turn.counts() ? "" : " warm-up"))
        .containsExactly("a1 warm-up", "b1 warm-up", "b10", "a10", "a10", "b10");
    assertThat(turns).map(turn -> turn.round().seed()).doesNotHaveDuplicates();
  }
}
