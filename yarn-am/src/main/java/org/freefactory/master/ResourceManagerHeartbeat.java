package org.freefactory.master;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.api.protocolrecords.AllocateResponse;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.client.api.AMRMClient;
import org.apache.hadoop.yarn.client.api.AMRMClient.ContainerRequest;
import org.apache.hadoop.yarn.exceptions.InvalidResourceRequestException;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.freefactory.threads.Daemons;
import org.jspecify.annotations.Nullable;

/**
 * The one thread that calls the ResourceManager, from the master's registration to its end. It
 * takes no lock of the job's and never calls Keep. So YARN hears from a master that is busy or
 * waiting, and a slow ResourceManager holds up nothing else.
 */
final class ResourceManagerHeartbeat {
  /** Heartbeats quicken when a request is made, and slow down the longer it waits. */
  private static final long FASTEST_MILLIS = 20;

  private static final long SLOWEST_MILLIS = 500;

  /** The client of a master that has registered, and the largest container of its queue. */
  private record Registration(AMRMClient<ContainerRequest> client, Resource largestContainer) {}

  private final CompletableFuture<Registration> registration = new CompletableFuture<>();
  private final Queue<AllocateResponse> responses = new ConcurrentLinkedQueue<>();
  private final Semaphore wakeUps = new Semaphore(0);
  private final Thread thread;
  private volatile float progress;
  private volatile boolean stopping;
  private volatile @Nullable Throwable failure;

  /** Registers in the background. Loading YARN's client takes about as long as loading Keep's. */
  ResourceManagerHeartbeat(Configuration configuration, String host, String trackingUrl) {
    Configuration own = new Configuration(configuration);
    thread = Daemons.unstarted("resourcemanager-heartbeat", () -> run(own, host, trackingUrl));
    thread.start();
  }

  private void run(Configuration configuration, String host, String trackingUrl) {
    try {
      AMRMClient<ContainerRequest> client = AMRMClient.createAMRMClient();
      client.init(configuration);
      client.start();
      Resource largest =
          client.registerApplicationMaster(host, -1, trackingUrl).getMaximumResourceCapability();
      registration.complete(new Registration(client, largest));
      long pause = SLOWEST_MILLIS;
      while (true) {
        boolean woken = wakeUps.tryAcquire(pause, MILLISECONDS);
        wakeUps.drainPermits();
        if (stopping) {
          return;
        }
        pause = woken ? FASTEST_MILLIS : Math.min(pause * 9 / 8, SLOWEST_MILLIS);
        allocate(client);
      }
    } catch (IOException | YarnException | InterruptedException | RuntimeException | Error e) {
      failure = e;
      registration.completeExceptionally(e);
    }
  }

  private void allocate(AMRMClient<ContainerRequest> client) throws IOException, YarnException {
    try {
      responses.add(client.allocate(progress));
    } catch (InvalidResourceRequestException refused) {
      // The job fails for it, and the master must stay alive to say so.
      failure = refused;
    }
  }

  /** The largest container of the job's queue; null until the master has registered. */
  @Nullable Resource largestContainer() {
    return registration.isDone() ? registration.join().largestContainer() : null;
  }

  /** The client of a master that has registered. Its requests and releases only take notes. */
  AMRMClient<ContainerRequest> client() {
    return registration.join().client();
  }

  void setProgress(float progress) {
    this.progress = progress;
  }

  /** Has the client's new requests and releases sent now. */
  void wakeUp() {
    wakeUps.release();
  }

  /** Returns the oldest response that has not been taken, or throws what went wrong. */
  @Nullable AllocateResponse poll() throws IOException, InvalidResourceRequestException {
    Throwable cause = failure;
    if (cause instanceof InvalidResourceRequestException refused) {
      throw refused;
    } else if (cause != null) {
      throw new IOException("Cannot call the ResourceManager: " + cause, cause);
    }
    return responses.poll();
  }

  /** Ends the heartbeats and the application. */
  void unregister(FinalApplicationStatus status, String message, String trackingUrl)
      throws IOException, YarnException, InterruptedException {
    stopping = true;
    wakeUp();
    thread.join();
    client().unregisterApplicationMaster(status, message, trackingUrl);
  }
}
