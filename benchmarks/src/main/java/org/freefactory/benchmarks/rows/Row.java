package org.freefactory.benchmarks.rows;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.freefactory.benchmarks.limits.Bound;
import org.freefactory.benchmarks.limits.Resource;
import org.freefactory.benchmarks.testbed.Side;
import org.freefactory.benchmarks.trials.Trial;

/**
 * A line of the table.
 *
 * @param target the least that the peer's time may be, as a multiple of ours
 * @param mostSent the share of the bytes that we have to stay under, or 0 if there is no such rule
 * @param growthBase the smaller size of the growth table, or 0 if the row is not in it
 * @param bounds what the work cannot do without
 */
public record Row(
    String id,
    String work,
    Unit unit,
    long size,
    Length length,
    Trial ours,
    String peerName,
    Trial peer,
    double target,
    double mostSent,
    long growthBase,
    List<Bound> bounds) {

  static Builder named(String id, String work) {
    return new Builder(id, work);
  }

  /** Returns the row with its sizes multiplied. */
  public Row scaled(double factor) {
    return new Row(
        id,
        work,
        unit,
        scaled(size, factor),
        length,
        ours,
        peerName,
        peer,
        target,
        mostSent,
        scaled(growthBase, factor),
        bounds);
  }

  private static long scaled(long size, double factor) {
    return size <= 1 ? size : Math.max(1, Math.round(size * factor));
  }

  /** Tells whether one measurement of the peer serves both rows. */
  public boolean sharesPeerWith(Row other) {
    return peer.equals(other.peer) && size == other.size && length == other.length;
  }

  static final class Builder {
    private final String id;
    private final String work;
    private final List<Bound> bounds = new ArrayList<>();
    private Unit unit = Unit.COMMAND;
    private long size = 1;
    private Length length = Length.SHORT;

    private double mostSent;
    private long growthBase;

    private Builder(String id, String work) {
      this.id = id;
      this.work = work;
    }

    Builder size(long count, Unit of) {
      size = count;
      unit = of;
      return this;
    }

    Builder length(Length kind) {
      length = kind;
      return this;
    }

    Builder sendsUnder(double share) {
      mostSent = share;
      return this;
    }

    Builder growsFrom(long base) {
      growthBase = base;
      return this;
    }

    /** Says how much of a resource each unit of the work takes at the least. */
    Builder needs(double amount, Resource resource) {
      bounds.add(new Bound(resource, amount));
      return this;
    }

    /** Ends a row in which both sides do the same, each on its own file system. */
    Row againstHdfs(double target, Function<Side, Trial> trial) {
      return against("HDFS", target, trial.apply(Side.KEEP), trial.apply(Side.HDFS));
    }

    Row against(String peerName, double target, Trial ours, Trial peer) {
      return new Row(
          id,
          work,
          unit,
          size,
          length,
          ours,
          peerName,
          peer,
          target,
          mostSent,
          growthBase,
          List.copyOf(bounds));
    }
  }
}
