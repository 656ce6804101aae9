package org.freefactory.mount;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.util.functional.CallableRaisingIOE;
import org.apache.hadoop.util.functional.InvocationRaisingIOE;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Listing;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * Answers the lookups of a scan from a listing. Safe for use by many threads.
 *
 * <p>A scan is one thread's lookups of a directory's names in their order, with no pause, as by
 * {@code ls -l}. Its listing serves no other thread, and is dropped when the thread pauses, turns
 * back or opens a file, and at any change through this mount. So a program that has made a change,
 * or waited for one, asks the controller.
 */
final class AttributeReadAhead {
  /** So many names of a scan are asked for one by one. */
  static final int NAMES_BEFORE_LISTING = 8;

  /** Less than it takes to store a file through another client. */
  static final Duration LONGEST_PAUSE = Duration.ofMillis(2);

  static final Duration LISTING_LIFE = Duration.ofSeconds(1);

  /** As many as the controller sends in one reply. */
  private static final int MOST_ENTRIES = 1000;

  private static final int MOST_SCANS = 32;

  private final Keep keep;
  private final LongSupplier nanoClock;
  private final AtomicInteger changesUnderWay = new AtomicInteger();
  private final Cache<Long, Scan> scans =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MOST_SCANS).build();

  AttributeReadAhead(Keep keep, LongSupplier nanoClock) {
    this.keep = keep;
    this.nanoClock = nanoClock;
  }

  /**
   * Finds a path in the listing of a thread's scan, or else by {@code ask}.
   *
   * @param thread 0 if the kernel cannot tell, as for another PID namespace
   */
  Optional<Entry> find(long thread, TreePath path, CallableRaisingIOE<Optional<Entry>> ask)
      throws IOException {
    if (thread == 0 || changesUnderWay.get() > 0) {
      return ask.apply();
    }
    return scans.get(thread, same -> new Scan()).find(path, ask);
  }

  void endScan(long thread) {
    scans.invalidate(thread);
  }

  /** Does work that may change the tree. No listing from before its end is used after its start. */
  void changing(InvocationRaisingIOE work) throws IOException {
    changesUnderWay.incrementAndGet();
    try {
      scans.invalidateAll();
      work.apply();
    } finally {
      changesUnderWay.decrementAndGet();
    }
  }

  private final class Scan {
    private final Map<TreePath, Entry> listed = new HashMap<>();
    private @Nullable TreePath last;
    private long lastAnswered;
    private long listedAt;
    private int names;

    synchronized Optional<Entry> find(TreePath path, CallableRaisingIOE<Optional<Entry>> ask)
        throws IOException {
      long now = nanoClock.getAsLong();
      TreePath before = last;
      if (before == null || !isContinuedBy(before, path, now)) {
        listed.clear();
        names = 1;
      } else if (!path.equals(before) && names++ == NAMES_BEFORE_LISTING) {
        // A name may come twice, since ls also asks for its extended attributes.
        listAfter(before);
        listedAt = now;
      }
      Optional<Entry> entry = Optional.ofNullable(listed.get(path));
      if (entry.isEmpty()) {
        entry = ask.apply();
      }
      last = path;
      lastAnswered = nanoClock.getAsLong();
      return entry;
    }

    private boolean isContinuedBy(TreePath before, TreePath path, long now) {
      return now - lastAnswered <= LONGEST_PAUSE.toNanos()
          && !path.isRoot()
          && !before.isRoot()
          && path.parent().equals(before.parent())
          && path.name().compareTo(before.name()) >= 0
          && (listed.isEmpty()
              || (listed.containsKey(path) && now - listedAt <= LISTING_LIFE.toNanos()));
    }

    private void listAfter(TreePath before) throws IOException {
      try {
        Listing entries = keep.listAfter(before.parent(), before.name());
        while (listed.size() < MOST_ENTRIES && entries.hasNext()) {
          Entry entry = entries.next();
          listed.put(entry.path(), entry);
        }
      } catch (AccessControlException e) {
        // One may look names up in a directory that one may not list.
      }
    }
  }
}
