package org.freefactory.master;

import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.http.HttpServer2;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.buckets.Wire;
import org.freefactory.job.WorkCalls;
import org.freefactory.job.wire.Assignment;
import org.freefactory.job.wire.Orders;
import org.freefactory.job.wire.Poll;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.WebServer;
import org.freefactory.scheduler.Attempt;
import org.freefactory.scheduler.Task;

/** Answers the workers, who prove that they are this run's by its secret, and nobody else. */
final class WorkServer implements Closeable {
  /** Each idle worker holds a thread. */
  private static final int MOST_THREADS = 4096;

  private final byte[] secret = new byte[32];
  private final Foreman foreman;
  private final EarlierResults earlier;
  private final WebServer server;

  WorkServer(String host, Configuration settings, Foreman foreman, EarlierResults earlier)
      throws IOException {
    this.foreman = foreman;
    this.earlier = earlier;
    new SecureRandom().nextBytes(secret);
    Dispatcher dispatcher = new Dispatcher();
    dispatcher.on(WorkCalls.POLL, (caller, poll) -> answer(poll));
    dispatcher.on(
        WorkCalls.PIECES,
        (caller, request) -> {
          admit(request.getSecret());
          return foreman.pieces(request);
        });
    Configuration configuration = new Configuration(settings);
    configuration.set(HttpServer2.FILTER_INITIALIZER_PROPERTY, OnlyCalls.class.getName());
    configuration.setInt(HttpServer2.HTTP_MAX_THREADS_KEY, MOST_THREADS);
    server =
        WebServer.start(
            new InetSocketAddress(host, 0), configuration, Map.of(Dispatcher.PATH, dispatcher));
  }

  URI uri() {
    return server.uri();
  }

  ByteBuffer secret() {
    return ByteBuffer.wrap(secret.clone());
  }

  private void admit(ByteBuffer claimed) throws AccessControlException {
    byte[] shown = new byte[claimed.remaining()];
    claimed.get(shown);
    if (!MessageDigest.isEqual(secret, shown)) {
      throw new AccessControlException("Only a job's own workers may call its master");
    }
  }

  private Orders answer(Poll poll) throws IOException {
    admit(poll.getSecret());
    try {
      Foreman.Decision decision = foreman.poll(poll);
      List<Assignment> assignments = new ArrayList<>();
      for (Foreman.Offer offer : decision.offers()) {
        assignments.add(assignment(offer.attempt(), offer.buckets()));
      }
      return new Orders(assignments, decision.cancel(), decision.exit());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("The master is stopping");
    }
  }

  private Assignment assignment(Attempt<Work> attempt, String buckets) throws IOException {
    Task<Work> step = attempt.task();
    return new Assignment(
        attempt.id(),
        step.number(),
        step.level(),
        step.work().input(),
        step.work().manifest(),
        Wire.names(step.buckets()),
        earlier.precedents(step.level(), step.work(), buckets));
  }

  @Override
  public void close() throws IOException {
    server.close();
  }
}
