package org.freefactory.keep;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.io.MultipleIOException;
import org.apache.hadoop.util.Daemon;
import org.freefactory.blocks.Wallet;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.keep.wire.Extent;
import org.freefactory.keep.wire.RenewRequest;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Caller;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The files that one client has open. While there are any, a daemon thread renews their leases. */
final class Writers implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Writers.class);

  /** Used until the controller has said how long a lease lasts, and after a failure. */
  private static final long SHORT_PAUSE_MILLIS = 250;

  /** A controller that hangs must not use up the time that a lease has left. */
  private static final Duration QUICK_REPLY = Duration.ofSeconds(5);

  /** A lease has under 60 bytes, and the call may have 1 MiB. */
  private static final int LEASES_PER_CALL = 10_000;

  interface Opener {
    FileOutput open() throws IOException;
  }

  private final Caller controller;
  private final Editor editor;
  private final Set<String> held = ConcurrentHashMap.newKeySet();
  private final Map<String, FileOutput> streams = new ConcurrentHashMap<>();
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(1, new Daemon.DaemonFactory());
  private boolean renewing;

  private final Wallet wallet;

  Writers(Caller controller, Editor editor, Wallet wallet) {
    this.wallet = wallet;
    this.controller = controller;
    this.editor = editor;
    timer.setKeepAliveTime(1, TimeUnit.SECONDS);
    timer.allowCoreThreadTimeOut(true);
  }

  /** Starts renewing a lease, and makes its stream. That may take long, or fail. */
  FileOutput open(String lease, long id, TreePath path, Opener opener) throws IOException {
    synchronized (this) {
      held.add(lease);
      if (!renewing) {
        scheduleRenewal(SHORT_PAUSE_MILLIS);
      }
    }
    try {
      FileOutput file = opener.open();
      streams.put(lease, file);
      return file;
    } catch (IOException | RuntimeException | Error e) {
      abandon(lease, id, path);
      throw e;
    }
  }

  List<Extent> present(FileContent content) throws IOException {
    return Extents.of(wallet.present(content));
  }

  void commit(Write write) throws IOException {
    editor.apply(write);
  }

  /** Gives a lease back after a failure, without waiting long: it would run out anyway. */
  void abandon(String lease, long id, TreePath path) {
    forget(lease);
    Write closing = new Write(id, KeepPaths.absolute(path), lease, -1L, List.of(), true);
    try {
      controller.callOnce(KeepCalls.EDIT, new EditRequest(null, closing), QUICK_REPLY);
    } catch (IOException e) {
      LOG.debug("Cannot give back the lease on {}", closing.getPath(), e);
    }
  }

  void forget(String lease) {
    held.remove(lease);
    streams.remove(lease);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // renew() deals with its own failures.
  private synchronized void scheduleRenewal(long millis) {
    renewing = !held.isEmpty() && !timer.isShutdown();
    if (renewing) {
      timer.schedule(this::renew, millis, TimeUnit.MILLISECONDS);
    }
  }

  private void renew() {
    long pause = SHORT_PAUSE_MILLIS;
    List<String> leases = List.copyOf(held);
    try {
      for (int from = 0; from < leases.size(); from += LEASES_PER_CALL) {
        RenewRequest batch =
            new RenewRequest(leases.subList(from, Math.min(from + LEASES_PER_CALL, leases.size())));
        pause = controller.callOnce(KeepCalls.RENEW, batch, QUICK_REPLY).getLastsMillis() / 4;
      }
    } catch (IOException | RuntimeException e) {
      pause = SHORT_PAUSE_MILLIS;
      LOG.debug("Cannot renew leases", e);
    }
    scheduleRenewal(pause);
  }

  /** Closes every open file, as HDFS does when its client closes. */
  @Override
  public void close() throws IOException {
    List<IOException> failures = new ArrayList<>();
    for (FileOutput file : streams.values()) {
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
