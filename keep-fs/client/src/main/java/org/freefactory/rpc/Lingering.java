package org.freefactory.rpc;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import org.apache.hadoop.io.IOUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a thread with its connection for a moment after a reply, in case the next request follows
 * at once. Handing the connection back to Jetty's selector and taking it again wakes two more
 * threads, which costs more than a small call does. Safe for use by many threads.
 */
final class Lingering implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Lingering.class);
  private static final int MILLIS = 2;

  /** Each thread that lingers takes a selector, and so two file descriptors. */
  private static final int MOST_THREADS = 32;

  private final Semaphore places = new Semaphore(MOST_THREADS);
  private final Deque<Selector> free = new ConcurrentLinkedDeque<>();
  private volatile boolean closed;

  /** Returns once the socket has something to read, or soon. It takes nothing from the socket. */
  void await(SocketChannel socket) {
    if (!places.tryAcquire()) {
      return;
    }
    Selector selector = free.poll();
    try {
      selector = selector == null ? Selector.open() : selector;
      SelectionKey key = socket.register(selector, SelectionKey.OP_READ);
      selector.select(ready -> {}, MILLIS);
      key.cancel();
      // Until the selector has dropped the key, closing the socket would not free it.
      selector.selectNow();
      free.push(selector);
    } catch (IOException | CancelledKeyException e) {
      LOG.trace("Cannot wait for another request", e);
      IOUtils.cleanupWithLogger(LOG, selector);
    } finally {
      places.release();
    }
    if (closed) {
      close();
    }
  }

  @Override
  public void close() {
    closed = true;
    for (Selector selector = free.poll(); selector != null; selector = free.poll()) {
      IOUtils.cleanupWithLogger(LOG, selector);
    }
  }
}
