package org.freefactory.benchmarks.rounds;

import java.util.ArrayList;
import java.util.List;
import org.freefactory.benchmarks.testbed.Measurement;

/** One side's measurements so far, and whether there is time for another. */
public final class Tally {
  private final double allowance;
  private final List<Measurement> measurements = new ArrayList<>();
  private double spent;

  /** Makes an empty tally for rounds that may take {@code allowance} seconds together. */
  public Tally(double allowance) {
    this.allowance = allowance;
  }

  /** Adds a round that took {@code seconds} with its preparation and its check. */
  public void add(Measurement measurement, double seconds) {
    measurements.add(measurement);
    spent += seconds;
  }

  /** Tells whether a round of the mean length still fits. The first always does. */
  public boolean hasRoom() {
    return measurements.isEmpty() || spent + spent / measurements.size() <= allowance;
  }

  public List<Measurement> measurements() {
    return List.copyOf(measurements);
  }
}
