package org.freefactory.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.faults.Linearizability.Operation.saw;
import static org.freefactory.faults.Linearizability.Operation.unanswered;
import static org.freefactory.faults.Linearizability.UNSET;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.freefactory.faults.Linearizability.Operation;
import org.junit.jupiter.api.Test;

class LinearizabilityTest {
  private static final Operation SET_A = new Operation(0, 1, UNSET, "a");

  @Test
  void readThatOverlapsAWriteMaySeeEitherValueButALaterOneMayNot() {
    Operation write = new Operation(2, 6, "a", "b");

    assertThat(violation(SET_A, write, saw(3, 9, "a"), saw(4, 5, "b"))).isEmpty();
    assertThat(violation(SET_A, write, saw(7, 8, "a")).orElseThrow())
        .contains("after 2 of 3 operations it holds b");
  }

  @Test
  void onlyOneOfTwoRacersWins() {
    assertThat(violation(SET_A, new Operation(2, 5, "a", "b"), new Operation(3, 4, "a", "c")))
        .isPresent();
  }

  @Test
  void unansweredWriteTakesEffectLateOrNeverButNotEarlyOrTwice() {
    Operation lost = unanswered(4, "a", "b");

    assertThat(violation(SET_A, lost, saw(8, 9, "a"))).isEmpty();
    assertThat(violation(SET_A, lost, saw(8, 9, "a"), saw(10, 11, "b"))).isEmpty();
    assertThat(violation(SET_A, lost, saw(2, 3, "b"))).isPresent();
    assertThat(violation(SET_A, lost, new Operation(5, 6, "b", "a"), saw(7, 8, "b"))).isPresent();
  }

  @Test
  void agreesWithTryingEveryOrder() {
    Random random = new Random(6);
    List<String> values = List.of(UNSET, "a");
    int linearizable = 0;
    for (int round = 0; round < 3000; round++) {
      List<Operation> history = new ArrayList<>();
      for (int i = 0; i < 5; i++) {
        int start = random.nextInt(10);
        String before = values.get(random.nextInt(2));
        String after = values.get(random.nextInt(2));
        history.add(
            random.nextInt(4) == 0
                ? unanswered(start, before, after)
                : new Operation(start, start + random.nextInt(6), before, after));
      }
      boolean expected = someOrderWorks(history, UNSET);
      assertThat(Linearizability.violation(history).isEmpty())
          .as("%s", history)
          .isEqualTo(expected);
      linearizable += expected ? 1 : 0;
    }
    assertThat(linearizable).isBetween(300, 2700);
  }

  private static boolean someOrderWorks(List<Operation> left, String value) {
    for (Operation first : left) {
      List<Operation> rest = new ArrayList<>(left);
      rest.remove(first);
      if (first.before().equals(value)
          && rest.stream().noneMatch(other -> other.end() < first.start())
          && someOrderWorks(rest, first.after())) {
        return true;
      }
    }
    return left.stream().allMatch(operation -> operation.end() == Long.MAX_VALUE);
  }

  private static Optional<String> violation(Operation... history) {
    return Linearizability.violation(List.of(history));
  }
}
