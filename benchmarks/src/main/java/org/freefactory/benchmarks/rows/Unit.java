package org.freefactory.benchmarks.rows;

/** What a row's size counts. */
public enum Unit {
  BYTES,
  FILES,
  OPERATIONS,
  STEPS,
  /** The work is one command, whose time is shown in place of a rate. */
  COMMAND;

  /** Returns the figure to show for work of a size. */
  public double figure(long size, double seconds) {
    return switch (this) {
      case BYTES -> size / seconds / 1e6;
      case FILES, OPERATIONS, STEPS -> size / seconds;
      case COMMAND -> seconds;
    };
  }

  public String symbol() {
    return switch (this) {
      case BYTES -> "MB/s";
      case FILES -> "files/s";
      case OPERATIONS -> "calls/s";
      case STEPS -> "steps/s";
      case COMMAND -> "s";
    };
  }
}
