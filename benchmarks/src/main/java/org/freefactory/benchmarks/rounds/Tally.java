package org.freefactory.benchmarks.rounds;

import java.util.ArrayList;
import java.util.List;
import org.freefactory.benchmarks.testbed.Measurement;

/** One side's measurements so far, and whether there is time for another. */
public final class Tally {
  private final int least;
  private final double allowance;
  private final List<Measurement> measurements = new ArrayList<>();
  private double spent;

  /** Gives room for the least rounds, and for more within {@code allowance} seconds in all. */
  public Tally(int least, double allowance) {
    this.least = least;
    this.allowance = allowance;
  }

  /** Adds a round that took {@code seconds} with its preparation and its check. */
  public void add(Measurement measurement, double seconds) {
    measurements.add(measurement);
    spent += seconds;
  }

  /** Tells whether another round is due, or else would fit if it took the mean time. */
  public boolean hasRoom() {
    return measurements.size() < least || spent + spent / measurements.size() <= allowance;
  }

  public List<Measurement> measurements() {
    return List.copyOf(measurements);
  }
}
