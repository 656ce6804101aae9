package org.freefactory.benchmarks.report;

import java.util.List;
import org.freefactory.benchmarks.rounds.Comparison;
import org.freefactory.benchmarks.rounds.Spread;
import org.freefactory.benchmarks.rows.Row;
import org.freefactory.benchmarks.rows.Unit;
import org.freefactory.benchmarks.testbed.Measurement;

/** Us against the peers. */
public final class ComparisonTable {
  public static final Table TABLE =
      Table.of(
          "Row",
          "Work",
          "Size",
          "Free Factory",
          "Against",
          "Peer",
          "Rounds",
          "Ratio",
          "Target",
          "Holds");

  private ComparisonTable() {}

  public static String line(Comparison comparison) {
    Row row = comparison.row();
    boolean alone = comparison.peer().isEmpty();
    return TABLE.line(
        row.id(),
        row.work(),
        Figures.size(row.size(), row.unit()),
        figures(row, comparison.ours()) + sent(comparison),
        row.peerName(),
        alone ? "" : figures(row, comparison.peer()),
        comparison.ours().size() + (alone ? "" : ", " + comparison.peer().size()),
        // Rounded down, so that no ratio looks like a target that it misses.
        alone ? "" : Figures.number(roundDown(comparison.ratio())) + "×",
        Figures.plain(row.target()) + "×",
        alone ? "" : comparison.holds() ? "yes" : "**no**");
  }

  public static String failure(Row row) {
    return TABLE.line(row.id(), row.work(), Figures.size(row.size(), row.unit()), "**failed**");
  }

  private static double roundDown(double ratio) {
    double steps = ratio < 10 ? 100 : 10;
    return Math.floor(ratio * steps) / steps;
  }

  private static String figures(Row row, List<Measurement> rounds) {
    Unit unit = row.unit();
    return Figures.spread(
        Spread.of(rounds, m -> unit.figure(row.size(), m.seconds())), unit.symbol());
  }

  private static String sent(Comparison comparison) {
    return comparison.row().mostSent() > 0
        ? "; " + Figures.number(100 * comparison.shareSent()) + "% sent"
        : "";
  }
}
