package org.freefactory.blocks;

import static java.util.Comparator.comparingInt;
import static java.util.Comparator.comparingLong;
import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.WeakHashMap;
import java.util.function.Function;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;

/**
 * One user's permits for one cluster's blocks. Safe for use by many threads.
 *
 * <p>Permits are only on the wire. What comes from the cluster is {@linkplain #absorb absorbed},
 * and what goes to it is {@linkplain #present presented}. In between, layouts are plain: they
 * compare equal, print no secret and do not expire. A block's permits are kept for as long as
 * anything holds a layout that the wallet returned, and those of the latest blocks a while longer.
 */
public final class Wallet {

  private static final int RECENT_PERMITS = 20_000;

  /** Tells the pass that goes with the permits. */
  @FunctionalInterface
  interface Bearer {
    Pass pass() throws IOException;
  }

  private final Bearer bearer;
  private final Map<Locator, Purse> purses = new WeakHashMap<>();
  private final Cache<Locator, Purse> recent =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(RECENT_PERMITS)
          .weigher((Locator block, Purse purse) -> purse.weight())
          .build();

  Wallet(Bearer bearer) {
    this.bearer = bearer;
  }

  /** Takes the permits out of a file, and notes where more are to be had. */
  public FileContent absorb(FileContent content, PermitSource source) {
    return Layouts.map(content, absorbing(List.of(source)));
  }

  /** Takes the permits out of a tree, and notes where more are to be had. */
  public Tree absorb(Tree tree, PermitSource source) {
    return Layouts.map(tree, absorbing(List.of(source)));
  }

  private Function<Segment, Locator> absorbing(List<PermitSource> sources) {
    // A pack's locator may have many permits, and be shared by many files.
    IdentityHashMap<Locator, Locator> done = new IdentityHashMap<>();
    return segment -> {
      Locator given = segment.block();
      if (given.hints().isEmpty()) {
        return add(
            given, List.of(new Purse.Holding(segment.offset(), segment.end(), null, -1, sources)));
      }
      return done.computeIfAbsent(
          given,
          same -> {
            Locator plain =
                add(
                    given,
                    Permit.in(given).stream()
                        .map(permit -> Purse.Holding.of(permit, sources))
                        .toList());
            Locator hinted = Permit.strip(given);
            return hinted.hints().isEmpty() ? plain : hinted;
          });
    };
  }

  /** Keeps a locator's permits, and returns the plain locator that keeps them alive. */
  public Locator keep(Locator block) {
    return add(
        block,
        Permit.in(block).stream().map(permit -> Purse.Holding.of(permit, List.of())).toList());
  }

  private Locator add(Locator block, List<Purse.Holding> holdings) {
    Purse purse;
    Locator plain;
    synchronized (purses) {
      purse = purses.get(block.withoutHints());
      plain = purse == null ? null : purse.block();
      if (purse == null || plain == null) {
        plain = new Locator(block.md5(), block.size());
        purse = new Purse(plain);
        purses.put(plain, purse);
      }
    }
    holdings.forEach(purse::add);
    recent.put(plain, purse);
    return plain;
  }

  /** Returns a file with the permits for its bytes, as far as there are any. */
  public FileContent present(FileContent content) throws IOException {
    return Layouts.map(content, presenting(content.segments()));
  }

  /** Returns a tree with the permits for its bytes, as far as there are any. */
  public Tree present(Tree tree) throws IOException {
    return Layouts.map(tree, presenting(Layouts.segments(tree)));
  }

  /**
   * A segment gets only its own permits, since a file may be scattered over a pack in thousands.
   */
  private Function<Segment, Locator> presenting(List<Segment> segments) throws IOException {
    IdentityHashMap<Segment, Locator> signed = new IdentityHashMap<>();
    for (Segment segment : segments) {
      List<Permit> permits = new ArrayList<>(1);
      // Neighbours that were opened one by one may have been joined since.
      for (int at = segment.offset(); at < segment.end(); ) {
        Optional<Permit> permit = find(segment.block(), at, at + 1);
        permit.ifPresent(permits::add);
        at = permit.map(Permit::to).orElse(segment.end());
      }
      signed.put(segment, Permit.attach(segment.block(), permits));
    }
    return segment -> requireNonNull(signed.get(segment));
  }

  /**
   * Lists the ranges of a block that this user may read, in order. If nothing is known, that is all
   * of it.
   */
  public List<Segment> readable(Locator block) throws IOException {
    List<Segment> ranges = new ArrayList<>();
    if (bearer.pass().needsPermits()) {
      renewAll(block);
      List<Permit> permits = new ArrayList<>(Permit.in(block));
      holdings(block).stream()
          .map(Purse.Holding::permit)
          .filter(Objects::nonNull)
          .forEach(permits::add);
      permits.sort(comparingInt(Permit::from));
      int end = 0;
      for (Permit permit : permits) {
        int from = Math.max(permit.from(), end);
        if (from < permit.to()
            && permit.to() <= block.size()
            && permit.expires() > System.currentTimeMillis()) {
          end = permit.to();
          ranges.add(new Segment(block, from, end - from));
        }
      }
    }
    return ranges.isEmpty() ? List.of(Segment.whole(block)) : FileContent.of(ranges).segments();
  }

  /** Returns the range around a byte that one request may ask for. */
  Segment reach(Locator block, int offset) throws IOException {
    Optional<Permit> permit =
        bearer.pass().needsPermits() ? find(block, offset, offset + 1) : Optional.empty();
    return permit
        .map(
            found ->
                new Segment(block, found.from(), Math.min(found.to(), block.size()) - found.from()))
        .orElse(Segment.whole(block));
  }

  /** Returns a block's locator with a permit for the range. */
  Locator show(Segment range) throws IOException {
    return Permit.attach(
        range.block(), find(range.block(), range.offset(), range.end()).stream().toList());
  }

  /**
   * Returns a locator that opens the whole block to this user's pass for reading, which always
   * needs a permit.
   */
  Locator lend(Locator block) throws IOException {
    Purse purse = purse(block).orElseGet(() -> new Purse(block));
    if (purse.fresh(0, block.size()).isEmpty()) {
      renewAll(block);
    }
    return show(Segment.whole(block));
  }

  /**
   * Passes over the ranges that a fresh permit reaches into, or a pack's sources would be asked
   * without end.
   */
  private void renewAll(Locator block) throws IOException {
    Purse purse = purse(block).orElseGet(() -> new Purse(block));
    for (Purse.Holding holding : purse.all()) {
      for (PermitSource source : holding.sources()) {
        if (!holding.isFresh() && !purse.hasFreshIn(holding.from(), holding.to())) {
          source.renew();
        }
      }
    }
  }

  /** Returns a block's locator with a permit for some part of it. */
  Locator showAny(Locator block) throws IOException {
    Segment first = readable(block).get(0);
    return show(new Segment(block, first.offset(), Math.min(first.length(), 1)));
  }

  /** Notes that a server has refused a locator's permits as too old. */
  void doubt(Locator shown) {
    purse(shown).ifPresent(purse -> Permit.in(shown).forEach(purse::doubt));
  }

  /**
   * Returns a fresh permit if it can; else a stale one, of which the server will say what is wrong.
   */
  private Optional<Permit> find(Locator block, int from, int to) throws IOException {
    Purse purse = purse(block).orElseGet(() -> new Purse(block));
    Optional<Permit> own =
        Permit.in(block).stream().filter(permit -> permit.covers(from, to)).findFirst();
    Optional<Permit> fresh =
        purse
            .fresh(from, to)
            .or(() -> own.filter(permit -> permit.expires() > System.currentTimeMillis()));
    if (fresh.isPresent() || !bearer.pass().needsPermits()) {
      return fresh;
    }
    List<PermitSource> sources =
        purse.covering(from, to).stream()
            .flatMap(holding -> holding.sources().stream())
            .distinct()
            .toList();
    for (int i = 0; i < sources.size() && fresh.isEmpty(); i++) {
      sources.get(i).renew();
      fresh = purse.fresh(from, to);
    }
    return fresh
        .or(
            () ->
                purse.covering(from, to).stream()
                    .map(Purse.Holding::permit)
                    .filter(Objects::nonNull)
                    .max(comparingLong(Permit::expires)))
        .or(() -> own);
  }

  /** Returns the key by which a block was last reached, if that has expired. */
  Optional<Key> expiredKey(Locator block) {
    return holdings(block).stream()
        .flatMap(holding -> holding.sources().stream())
        .findFirst()
        .flatMap(PermitSource::expiredKey);
  }

  private List<Purse.Holding> holdings(Locator block) {
    return purse(block).map(Purse::all).orElse(List.of());
  }

  private Optional<Purse> purse(Locator block) {
    synchronized (purses) {
      return Optional.ofNullable(purses.get(block.withoutHints()));
    }
  }
}
