package org.freefactory.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.LongPredicate;

/**
 * The node's processes that have started since about the time that this was made.
 *
 * <p>To list {@code /proc} takes a good part of the time that a quick command runs, and longer the
 * more processes the node has. But Linux hands out ids in rising order and tells the latest, so
 * what a quick command may have left behind is among a few ids.
 */
final class Newcomers {
  private static final File LATEST_ID = new File("/proc/sys/kernel/ns_last_pid");
  private static final boolean TELLS_LATEST_ID = LATEST_ID.canRead();

  /** Too short for the ids to go all the way round, or for one to be given out again. */
  private static final long MOMENT_NANOS = Duration.ofMillis(100).toNanos();

  /** To look at more ids than this is no quicker than to list them. */
  private static final int MOST_IDS = 32;

  private record Listing(Set<String> names, long nanos) {
    static Listing take() {
      long nanos = System.nanoTime();
      return new Listing(Set.copyOf(Arrays.asList(entries())), nanos);
    }
  }

  private static volatile Listing latestListing = Listing.take();

  private final long began = System.nanoTime();
  private final Set<String> older = recentListing().names();

  private static Listing recentListing() {
    Listing listing = latestListing;
    if (System.nanoTime() - listing.nanos() > MOMENT_NANOS) {
      listing = Listing.take();
      latestListing = listing;
    }
    return listing;
  }

  /**
   * Lists the new processes that pass a test.
   *
   * @param first an id that was given out after this was made. No process that started before that
   *     one is sure to be listed
   */
  List<Long> after(long first, LongPredicate wanted) {
    List<Long> found = new ArrayList<>();
    if (!surelyNone(first, wanted)) {
      for (String name : entries()) {
        if (!older.contains(name)
            && Character.isDigit(name.charAt(0))
            && wanted.test(Long.parseLong(name))) {
          found.add(Long.valueOf(name));
        }
      }
    }
    return found;
  }

  /** An id that passes may be that of a thread, even of this JVM, so only a listing can say yes. */
  private boolean surelyNone(long first, LongPredicate wanted) {
    long seen = first;
    while (TELLS_LATEST_ID && System.nanoTime() - began < MOMENT_NANOS) {
      // Read anew in each round, since a process may fork and exit before it is looked at.
      long latest = latestId();
      if (latest == seen) {
        return System.nanoTime() - began < MOMENT_NANOS;
      }
      if (latest < seen || latest - first > MOST_IDS) {
        return false;
      }
      while (seen < latest) {
        if (wanted.test(++seen)) {
          return false;
        }
      }
    }
    return false;
  }

  private static long latestId() {
    try (InputStream in = new FileInputStream(LATEST_ID)) {
      byte[] digits = new byte[24];
      return Long.parseLong(new String(digits, 0, Math.max(in.read(digits), 0), ISO_8859_1).trim());
    } catch (IOException | NumberFormatException unknown) {
      return -1;
    }
  }

  private static String[] entries() {
    String[] names = new File("/proc").list();
    return names == null ? new String[0] : names;
  }
}
