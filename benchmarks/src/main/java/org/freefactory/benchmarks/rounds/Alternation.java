package org.freefactory.benchmarks.rounds;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.freefactory.benchmarks.trials.Round;

/** Decides who works when. */
public final class Alternation {
  /**
   * One side's turn.
   *
   * @param counts whether the measurement is kept, which a warm-up's is not
   */
  public record Turn<T>(T side, Round round, boolean counts) {}

  private Alternation() {}

  /**
   * Gives every side a turn in each round, with data of its own. The order is reversed from round
   * to round, so that a drift of the machine favours nobody.
   */
  public static <T> List<Turn<T>> of(
      List<T> sides, List<Long> warmUpSizes, List<Long> sizes, SplittableRandom seeds) {
    List<Long> all = Stream.concat(warmUpSizes.stream(), sizes.stream()).toList();
    List<T> order = new ArrayList<>(sides);
    List<Turn<T>> turns = new ArrayList<>();
    for (int number = 0; number < all.size(); number++) {
      for (T side : order) {
        Round round = new Round(all.get(number), seeds.nextLong());
        turns.add(new Turn<>(side, round, number >= warmUpSizes.size()));
      }
      Collections.reverse(order);
    }
    return turns;
  }
}
