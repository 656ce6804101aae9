package org.freefactory.benchmarks.limits;

import static java.util.Objects.requireNonNull;

import java.util.Map;

/** Each unit of some work takes at least this amount of a resource. */
public record Bound(Resource resource, double amount) {
  /** Returns the least time for work of a size, given the amount of each resource in a second. */
  public double seconds(long size, Map<Resource, Double> rates) {
    return size * amount / requireNonNull(rates.get(resource));
  }
}
