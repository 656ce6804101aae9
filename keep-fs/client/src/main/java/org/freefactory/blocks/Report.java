package org.freefactory.blocks;

import java.time.Duration;
import java.util.List;
import org.freefactory.blocks.wire.ReportRecord;

/**
 * How a block server was doing when it was last heard from.
 *
 * @param owner whom to ask about the machine
 * @param free the bytes that it would still take
 * @param load how many requests it was working on, on average since its report before
 * @param unheard how long ago that was, when the roster was made
 * @param damaged how many bad copies it has found since it started
 * @param failedVolumes a line for each volume that is out of service, with the reason
 */
public record Report(
    String owner,
    long free,
    double load,
    Duration unheard,
    long damaged,
    List<String> failedVolumes) {
  public Report {
    failedVolumes = List.copyOf(failedVolumes);
  }

  static Report from(ReportRecord wire) {
    return new Report(
        wire.getOwner(),
        wire.getFree(),
        wire.getLoad(),
        Duration.ofMillis(wire.getUnheardMillis()),
        wire.getDamaged(),
        wire.getFailedVolumes());
  }

  ReportRecord toWire() {
    return new ReportRecord(owner, free, load, unheard.toMillis(), damaged, failedVolumes);
  }

  Report aged(Duration age) {
    return new Report(owner, free, load, age, damaged, failedVolumes);
  }
}
