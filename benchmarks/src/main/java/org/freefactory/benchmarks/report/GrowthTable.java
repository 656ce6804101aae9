package org.freefactory.benchmarks.report;

import java.util.function.ToDoubleFunction;
import org.freefactory.benchmarks.rows.Row;
import org.freefactory.benchmarks.testbed.Measurement;

/** Our time and peak memory at two sizes. */
public final class GrowthTable {
  public static final int FACTOR = 10;

  public static final Table TABLE =
      Table.of("Row", "Size", "Seconds", "Client, MB", "Servers, MB", "Containers, MB");

  private GrowthTable() {}

  public static String line(Row row, Measurement small, Measurement large) {
    return TABLE.line(
        row.id(),
        sizes(row),
        growth(small, large, Measurement::seconds),
        growth(small, large, m -> m.memory().client() / 1e6),
        growth(small, large, m -> m.memory().servers() / 1e6),
        growth(small, large, m -> m.memory().containers() / 1e6));
  }

  public static String failure(Row row) {
    return TABLE.line(row.id(), sizes(row), "**failed**");
  }

  private static String sizes(Row row) {
    return Figures.size(row.growthBase(), row.unit())
        + " → "
        + Figures.size(FACTOR * row.growthBase(), row.unit());
  }

  private static String growth(
      Measurement small, Measurement large, ToDoubleFunction<Measurement> figure) {
    double from = figure.applyAsDouble(small);
    double to = figure.applyAsDouble(large);
    return from == 0
        ? ""
        : "%s → %s (%s×)"
            .formatted(Figures.number(from), Figures.number(to), Figures.number(to / from));
  }
}
