package org.freefactory.benchmarks.rounds;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** The middle and the ends of some figures. */
public record Spread(double median, double least, double most) {
  public static <T> Spread of(List<T> items, ToDoubleFunction<T> figure) {
    double[] sorted = items.stream().mapToDouble(figure).sorted().toArray();
    int last = sorted.length - 1;
    return new Spread((sorted[last / 2] + sorted[(last + 1) / 2]) / 2, sorted[0], sorted[last]);
  }
}
