package org.freefactory.benchmarks.report;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The columns of a Markdown table, whose lines are printed as they become known. */
public record Table(List<String> columns) {
  public static Table of(String... columns) {
    return new Table(List.of(columns));
  }

  public String head() {
    return line(columns.toArray(String[]::new)) + "\n" + "|---".repeat(columns.size()) + "|";
  }

  /** Returns a line, with empty cells after those that are given. */
  public String line(String... cells) {
    return IntStream.range(0, columns.size())
        .mapToObj(column -> column < cells.length ? cells[column].replace("|", "\\|") : "")
        .collect(Collectors.joining(" | ", "| ", " |"));
  }
}
