package org.freefactory.blocks;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The windows that are being fetched for one reader before it asks. Not safe for two threads. */
final class ReadAhead {
  /** A reader that has gone this far in order is taken to go on. */
  private static final int FIRST_AFTER = 1 << 20;

  /** It gets one more window ahead for each such distance, so that little is ever wasted. */
  private static final int DEEPER_AFTER = 4 * Windows.LARGEST;

  /** One connection cannot both receive and check as fast as a reader copies. */
  private static final int DEEPEST = 3;

  private record Coming(long start, CompletableFuture<Window> window) {}

  private final Windows windows;
  private final Workers workers;
  private final Deque<Coming> coming = new ArrayDeque<>();

  ReadAhead(Windows windows, Workers workers) {
    this.windows = windows;
    this.workers = workers;
  }

  /**
   * Starts on what follows a window.
   *
   * @param run how far the reader has gone in order
   */
  void follow(Window current, long run, int length) {
    if (!coming.isEmpty() && coming.getFirst().start() != current.end()) {
      clear();
    }
    long depth = run < FIRST_AFTER ? 0 : Math.min(1 + run / DEEPER_AFTER, DEEPEST);
    while (coming.size() < depth) {
      long start =
          coming.isEmpty()
              ? current.end()
              : windows.foreseeEnd(coming.getLast().start()).orElse(windows.fileSize());
      if (start == windows.fileSize()) {
        return;
      }
      coming.add(new Coming(start, workers.start(() -> windows.fetchInOrder(start, length))));
    }
  }

  /** Hands over the next window if it has the position. Otherwise all of them are dropped. */
  @Nullable Window take(long position) throws IOException {
    try {
      if (!coming.isEmpty() && Workers.await(coming.getFirst().window()).contains(position)) {
        return coming.removeFirst().window().join();
      }
    } catch (IOException e) {
      clear();
      throw e;
    }
    clear();
    return null;
  }

  void clear() {
    coming.forEach(next -> Workers.discard(next.window(), Window::close));
    coming.clear();
  }
}
