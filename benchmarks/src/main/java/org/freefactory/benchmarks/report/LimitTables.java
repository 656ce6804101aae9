package org.freefactory.benchmarks.report;

import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.freefactory.benchmarks.limits.Bound;
import org.freefactory.benchmarks.limits.Resource;
import org.freefactory.benchmarks.rounds.Comparison;
import org.freefactory.benchmarks.rows.Row;

/** What the machine can do, and our rows against that. The rates are amounts in a second. */
public record LimitTables(Map<Resource, Double> rates) {
  private static final Table MACHINE = Table.of("The machine alone", "Rate");
  private static final Table ROWS =
      Table.of("Row", "Free Factory", "Hash allows", "Loopback allows", "Disk allows", "Reached");

  public List<String> machine() {
    return Stream.concat(
            Stream.of(MACHINE.head()), rates.entrySet().stream().map(LimitTables::line))
        .toList();
  }

  public List<String> rows(List<Comparison> comparisons) {
    return Stream.concat(Stream.of(ROWS.head()), comparisons.stream().map(this::line)).toList();
  }

  private static String line(Map.Entry<Resource, Double> rate) {
    return MACHINE.line(
        rate.getKey().label(),
        rate.getKey().countsBytes()
            ? Figures.number(rate.getValue() / 1e6) + " MB/s"
            : Figures.number(rate.getValue()) + "/s");
  }

  private String line(Comparison comparison) {
    Row row = comparison.row();
    double least = leastSeconds(row, row.bounds().stream()).orElseThrow();
    return ROWS.line(
        row.id(),
        figure(row, comparison.ourSeconds()) + " " + row.unit().symbol(),
        allowed(row, Resource.Part.HASH),
        allowed(row, Resource.Part.LOOPBACK),
        allowed(row, Resource.Part.DISK),
        Figures.number(100 * least / comparison.ourSeconds()) + "%");
  }

  private String allowed(Row row, Resource.Part part) {
    OptionalDouble seconds =
        leastSeconds(row, row.bounds().stream().filter(bound -> bound.resource().part() == part));
    return seconds.isPresent() ? figure(row, seconds.getAsDouble()) : "";
  }

  private OptionalDouble leastSeconds(Row row, Stream<Bound> bounds) {
    return bounds.mapToDouble(bound -> bound.seconds(row.size(), rates)).max();
  }

  private static String figure(Row row, double seconds) {
    return Figures.number(row.unit().figure(row.size(), seconds));
  }
}
