package org.freefactory.blocks;

import static java.util.stream.Collectors.toCollection;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.freefactory.manifest.Locator;
import org.jspecify.annotations.Nullable;

/**
 * One block's permits in a {@link Wallet}, and where to get new ones. Safe for use by many threads.
 */
final class Purse {
  private static final long LONGEST_MARGIN_MILLIS = 60_000;
  private static final int MOST_SOURCES = 4;

  /**
   * What is known of one range.
   *
   * @param renewAt a little before the permit expires
   */
  record Holding(
      int from, int to, @Nullable Permit permit, long renewAt, List<PermitSource> sources) {
    static Holding of(Permit permit, List<PermitSource> sources) {
      long left = Math.max(permit.expires() - System.currentTimeMillis(), 0);
      return new Holding(
          permit.from(),
          permit.to(),
          permit,
          permit.expires() - Math.min(left / 4, LONGEST_MARGIN_MILLIS),
          sources);
    }

    boolean isFresh() {
      return System.currentTimeMillis() < renewAt;
    }
  }

  private final WeakReference<Locator> block;
  private final int size;

  /** By start, and then by end. */
  private final NavigableMap<Long, Holding> holdings = new TreeMap<>();

  /** These two bound a search, which would otherwise pass every earlier file of a pack. */
  private int longestRange;

  private long latestRenewAt;

  Purse(Locator block) {
    this.block = new WeakReference<>(block);
    size = block.size();
  }

  /** The very locator that keeps this purse in its wallet. */
  @Nullable Locator block() {
    return block.get();
  }

  synchronized int weight() {
    return 1 + holdings.size();
  }

  synchronized void add(Holding added) {
    longestRange = Math.max(longestRange, added.to() - added.from());
    latestRenewAt = Math.max(latestRenewAt, added.renewAt());
    holdings.merge(
        place(added.from(), added.to()),
        added,
        (old, next) -> {
          Holding later = next.renewAt() >= old.renewAt() ? next : old;
          return new Holding(
              next.from(),
              next.to(),
              later.permit(),
              later.renewAt(),
              joined(old.sources(), next.sources()));
        });
  }

  /** Keeps the latest few, and the first: that is the one of a long read, if any is. */
  private static List<PermitSource> joined(List<PermitSource> old, List<PermitSource> added) {
    List<PermitSource> all =
        Stream.concat(added.stream(), old.stream())
            .distinct()
            .collect(toCollection(ArrayList::new));
    if (all.size() > MOST_SOURCES) {
      all.remove(MOST_SOURCES - 1);
    }
    return List.copyOf(all);
  }

  synchronized boolean hasFreshIn(int from, int to) {
    return mayHaveFresh()
        && candidates(to - 1, from + 1).stream()
            .anyMatch(holding -> holding.to() > from && holding.isFresh());
  }

  /** Returns a fresh permit for a range: for the whole block, if there is one. */
  synchronized Optional<Permit> fresh(int from, int to) {
    if (!mayHaveFresh()) {
      return Optional.empty();
    }
    Holding whole = holdings.get(place(0, size));
    if (whole != null && whole.isFresh()) {
      return Optional.ofNullable(whole.permit());
    }
    for (Holding holding : candidates(from, to)) {
      if (holding.to() >= to && holding.isFresh()) {
        return Optional.ofNullable(holding.permit());
      }
    }
    return Optional.empty();
  }

  /** Lists all that covers a range, fresh or not. */
  synchronized List<Holding> covering(int from, int to) {
    return candidates(from, to).stream().filter(holding -> holding.to() >= to).toList();
  }

  synchronized List<Holding> all() {
    return List.copyOf(holdings.values());
  }

  /** Has a permit renewed that a server has refused, whatever this machine's clock says. */
  synchronized void doubt(Permit permit) {
    holdings.computeIfPresent(
        place(permit.from(), permit.to()),
        (same, held) ->
            permit.equals(held.permit())
                ? new Holding(held.from(), held.to(), permit, 0, held.sources())
                : held);
  }

  private boolean mayHaveFresh() {
    return System.currentTimeMillis() < latestRenewAt;
  }

  /** Returns, latest start first, the holdings that start by one offset and may reach another. */
  private Collection<Holding> candidates(int startingBy, int reaching) {
    int earliest = Math.min(reaching - longestRange, startingBy);
    return holdings
        .subMap(place(earliest, 0), true, place(startingBy, Integer.MAX_VALUE), true)
        .descendingMap()
        .values();
  }

  private static long place(int from, int to) {
    return (long) from << Integer.SIZE | to;
  }
}
