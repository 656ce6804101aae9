package org.freefactory.blocks;

import java.lang.ref.SoftReference;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.Set;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/** A budget of memory that all clients in a JVM share, lent out in pages that are used again. */
final class PagePool {
  /** The most that the JDK moves through a socket at once, and no humongous object to G1. */
  static final int PAGE = 128 << 10;

  static final long BUDGET = Math.min(Runtime.getRuntime().maxMemory() / 4, 1L << 30);

  // Two budgets, so that cached blocks never push a writer out to disk.
  static final PagePool WRITING = new PagePool(BUDGET);
  static final PagePool READING = new PagePool(BUDGET);

  private final long limit;
  private final Deque<SoftReference<byte[]>> free = new ArrayDeque<>();

  /** Weak, so that a stream that is dropped without being closed gives its share back. */
  private final Set<byte[]> lent = Collections.newSetFromMap(new WeakHashMap<>());

  PagePool(long bytes) {
    limit = bytes / PAGE;
  }

  /** Returns a page with any contents, or null if the budget is spent. */
  synchronized byte @Nullable [] take() {
    if (lent.size() >= limit) {
      return null;
    }
    byte[] page = null;
    while (page == null) {
      page = free.isEmpty() ? new byte[PAGE] : free.pop().get();
    }
    lent.add(page);
    return page;
  }

  /** Takes a page back, if it came from here. */
  synchronized void release(byte[] page) {
    if (lent.remove(page)) {
      free.push(new SoftReference<>(page));
    }
  }

  synchronized long availableBytes() {
    return (limit - lent.size()) * PAGE;
  }
}
