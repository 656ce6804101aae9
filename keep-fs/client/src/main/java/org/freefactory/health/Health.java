package org.freefactory.health;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.freefactory.health.wire.Answer;
import org.freefactory.health.wire.CheckReport;
import org.freefactory.health.wire.CheckRequest;
import org.freefactory.health.wire.DrainReport;
import org.freefactory.health.wire.DrainRequest;
import org.freefactory.health.wire.Headway;
import org.freefactory.health.wire.ServerRequest;
import org.freefactory.health.wire.UsageReport;
import org.freefactory.health.wire.UsageRequest;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.Caller;

/**
 * Checks, measures and drains a cluster.
 *
 * <p>The controller does the work, and is asked about it in short calls, so no time-out limits it.
 * After a failover the new controller begins the work again.
 */
public final class Health {
  /** How closely a check looks. */
  public enum Depth {
    /** Counts the copies that the servers list. */
    LISTINGS,
    /** Also has every copy hashed. A bad one is set aside. */
    BYTES
  }

  private final Caller controller;
  private final Consumer<Headway> watcher;

  /**
   * Makes a client that leaves the caller open.
   *
   * @param watcher is told a few times a second how far the work has come
   */
  public Health(Caller controller, Consumer<Headway> watcher) {
    this.controller = controller;
    this.watcher = watcher;
  }

  /** Finds the damage at and below a path, in versions and snapshots too. */
  public CheckReport check(TreePath path, Depth depth) throws IOException {
    CheckRequest request =
        new CheckRequest(newId(), KeepPaths.absolute(path), depth == Depth.LISTINGS, false);
    return (CheckReport) await(HealthCalls.CHECK, request);
  }

  /** Checks, mends all that can be, and reports what is left. It waits for no absent server. */
  public CheckReport repair(TreePath path, Depth depth) throws IOException {
    CheckRequest request =
        new CheckRequest(newId(), KeepPaths.absolute(path), depth == Depth.LISTINGS, true);
    return (CheckReport) await(HealthCalls.CHECK, request);
  }

  public UsageReport usage(TreePath path) throws IOException {
    return (UsageReport)
        await(HealthCalls.USAGE, new UsageRequest(newId(), KeepPaths.absolute(path)));
  }

  /**
   * Stops new blocks from going to a server, and returns when no block depends on it.
   *
   * @throws IOException with the reason, if some cannot leave; the server then stays draining
   */
  public DrainReport drain(String server) throws IOException {
    return (DrainReport) await(HealthCalls.DRAIN, new DrainRequest(newId(), server));
  }

  /** Lets a draining server take blocks again. */
  public void undrain(String server) throws IOException {
    controller.call(HealthCalls.UNDRAIN, new ServerRequest(server));
  }

  /** Takes a server that is not live out of the roster. */
  public void forget(String server) throws IOException {
    controller.call(HealthCalls.FORGET, new ServerRequest(server));
  }

  /** The controller holds each call back for a moment, which sets the pace of this loop. */
  private <Q extends SpecificRecord> Object await(Call<Q, Answer> call, Q request)
      throws IOException {
    while (!Thread.currentThread().isInterrupted()) {
      Object state = controller.call(call, request).getState();
      if (!(state instanceof Headway headway)) {
        return state;
      }
      watcher.accept(headway);
    }
    throw new InterruptedIOException("Interrupted while waiting for the controller");
  }

  private static String newId() {
    return UUID.randomUUID().toString();
  }
}
