package org.freefactory.local;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Deque;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.util.ShutdownHookManager;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The servers of a process. They stop, last first, when the JVM does. Thread-safe. */
public final class Lifetime {
  private static final Logger LOG = LoggerFactory.getLogger(Lifetime.class);

  private final Deque<Closeable> servers = new ConcurrentLinkedDeque<>();
  private final BlockingQueue<String> failures = new LinkedBlockingQueue<>();

  public Lifetime() {
    // Before Hadoop closes its file systems, to which the NodeManager still writes logs.
    ShutdownHookManager.get().addShutdownHook(this::stop, FileSystem.SHUTDOWN_HOOK_PRIORITY + 1);
  }

  public <T extends Closeable> T own(T server) {
    servers.push(server);
    return server;
  }

  /** Reports that a server has stopped of itself. */
  public void fail(String reason) {
    if (!ShutdownHookManager.get().isShutdownInProgress()) {
      failures.add(reason);
    }
  }

  /**
   * Lets the servers run for a while.
   *
   * @throws IOException as soon as one has failed
   */
  public void runFor(Duration time) throws IOException, InterruptedException {
    String reason = failures.poll(time.toMillis(), TimeUnit.MILLISECONDS);
    if (reason != null) {
      throw new IOException(reason);
    }
  }

  private void stop() {
    for (Closeable server : servers) {
      try {
        server.close();
      } catch (IOException | RuntimeException e) {
        LOG.warn("A server did not stop cleanly", e);
      }
    }
  }
}
