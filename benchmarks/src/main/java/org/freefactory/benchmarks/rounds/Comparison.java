package org.freefactory.benchmarks.rounds;

import java.util.List;
import org.freefactory.benchmarks.rows.Row;
import org.freefactory.benchmarks.testbed.Measurement;

/** A row's measurements, without the warm-ups. The peer's are empty if it was left out. */
public record Comparison(Row row, List<Measurement> ours, List<Measurement> peer) {

  public double ourSeconds() {
    return Spread.of(ours, Measurement::seconds).median();
  }

  /** Returns how many times as fast as the peer we are, by the medians. */
  public double ratio() {
    return Spread.of(peer, Measurement::seconds).median() / ourSeconds();
  }

  /** Returns the bytes on loopback as a share of the row's size, in our worst round. */
  public double shareSent() {
    return Spread.of(ours, Measurement::loopbackBytes).most() / row.size();
  }

  public boolean holds() {
    return ratio() >= row.target() && (row.mostSent() == 0 || shareSent() < row.mostSent());
  }
}
