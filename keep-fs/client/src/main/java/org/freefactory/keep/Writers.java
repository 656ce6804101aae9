package org.freefactory.keep;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.io.MultipleIOException;
import org.apache.hadoop.util.Daemon;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.keep.wire.RenewRequest;
import org.freefactory.keep.wire.Write;
import org.freefactory.rpc.Caller;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The files that one client has open. While there are any, a daemon thread renews their leases. */
final class Writers implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Writers.class);

  /** Used until the controller has said how long a lease lasts, and after a failure. */
  private static final long SHORT_PAUSE_MILLIS = 250;

  private final Caller controller;
  private final Editor editor;
  private final Map<String, FileOutput> open = new ConcurrentHashMap<>();
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(1, new Daemon.DaemonFactory());
  private boolean renewing;

  Writers(Caller controller, Editor editor) {
    this.controller = controller;
    this.editor = editor;
    timer.setKeepAliveTime(1, TimeUnit.SECONDS);
    timer.allowCoreThreadTimeOut(true);
  }

  synchronized FileOutput register(String lease, FileOutput file) {
    open.put(lease, file);
    if (!renewing) {
      scheduleRenewal(SHORT_PAUSE_MILLIS);
    }
    return file;
  }

  void commit(Write write) throws IOException {
    editor.apply(write);
  }

  /** Gives a lease back after a failure, without waiting long: it would run out anyway. */
  void abandon(Write closing) {
    try {
      controller.call(KeepCalls.EDIT, new EditRequest(null, closing), Duration.ZERO);
    } catch (IOException e) {
      LOG.debug("Cannot give back the lease on {}", closing.getPath(), e);
    }
  }

  void forget(String lease) {
    open.remove(lease);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // renew() deals with its own failures.
  private synchronized void scheduleRenewal(long millis) {
    renewing = !open.isEmpty() && !timer.isShutdown();
    if (renewing) {
      timer.schedule(this::renew, millis, TimeUnit.MILLISECONDS);
    }
  }

  private void renew() {
    long pause = SHORT_PAUSE_MILLIS;
    List<String> leases = List.copyOf(open.keySet());
    try {
      if (!leases.isEmpty()) {
        pause = controller.call(KeepCalls.RENEW, new RenewRequest(leases)).getLastsMillis() / 4;
      }
    } catch (IOException | RuntimeException e) {
      LOG.debug("Cannot renew leases", e);
    }
    scheduleRenewal(pause);
  }

  /** Closes every open file, as HDFS does when its client closes. */
  @Override
  public void close() throws IOException {
    List<IOException> failures = new ArrayList<>();
    for (FileOutput file : open.values()) {
      try {
        file.close();
      } catch (IOException e) {
        failures.add(e);
      }
    }
    synchronized (this) {
      timer.shutdownNow();
    }
    if (!failures.isEmpty()) {
      throw MultipleIOException.createIOException(failures);
    }
  }
}
