package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.servlet.http.HttpServletRequest;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.http.HttpServer2;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;
import org.freefactory.access.Identity;
import org.freefactory.blocks.Wallet;
import org.freefactory.buckets.Wire;
import org.freefactory.job.WorkCalls;
import org.freefactory.job.wire.Assignment;
import org.freefactory.job.wire.Orders;
import org.freefactory.job.wire.Poll;
import org.freefactory.job.wire.ReadSet;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.Gate;
import org.freefactory.rpc.LimitSettings;
import org.freefactory.rpc.Reception;
import org.freefactory.rpc.UnauthenticatedException;
import org.freefactory.rpc.WebServer;
import org.freefactory.scheduler.Attempt;
import org.freefactory.scheduler.Task;

/** Answers the workers, who prove that they are this run's by its token, and nobody else. */
final class WorkServer implements Closeable {
  /** Each idle worker holds a thread. */
  private static final int MOST_THREADS = 4096;

  private final AccessToken token = AccessToken.generate("worker");
  private final String certificate;
  private final Dispatcher dispatcher;
  private final Wallet wallet;
  private final Foreman foreman;
  private final EarlierResults earlier;
  private final ReadSets readSets;
  private final WebServer server;

  WorkServer(
      String host,
      Configuration settings,
      Foreman foreman,
      EarlierResults earlier,
      ReadSets readSets,
      Wallet wallet,
      Path directory)
      throws IOException {
    this.wallet = wallet;
    this.foreman = foreman;
    this.earlier = earlier;
    this.readSets = readSets;
    Configuration configuration = new Configuration(settings);
    configuration.setInt(LimitSettings.REQUESTS.name(), MOST_THREADS);
    configuration.set(LimitSettings.MONITORS.name(), "");
    certificate =
        AccessSettings.TLS.from(settings) ? MasterKeys.install(configuration, host, directory) : "";
    dispatcher =
        new Dispatcher(
            new Reception(configuration, (audience, request, response) -> identify(request)));
    dispatcher.on(WorkCalls.POLL, (caller, poll) -> answer(poll));
    dispatcher.on(WorkCalls.PIECES, (caller, request) -> foreman.pieces(request));
    dispatcher.on(WorkCalls.READ_SET, (caller, request) -> readSets.get(request.getId()));
    configuration.setInt(HttpServer2.HTTP_MAX_THREADS_KEY, MOST_THREADS);
    server =
        WebServer.start(
            new InetSocketAddress(host, 0), configuration, Map.of(Dispatcher.PATH, dispatcher));
  }

  URI uri() {
    return server.uri();
  }

  AccessToken token() {
    return token;
  }

  String certificate() {
    return certificate;
  }

  List<Call<?, ?>> calls() {
    return dispatcher.calls();
  }

  private Identity identify(HttpServletRequest request) throws UnauthenticatedException {
    byte[] shown = String.valueOf(request.getHeader("Authorization")).getBytes(UTF_8);
    if (!MessageDigest.isEqual((Gate.BEARER + token.text()).getBytes(UTF_8), shown)) {
      throw new UnauthenticatedException("Only a job's own workers may call its master");
    }
    return new Identity(
        token.user(), Set.of(), Identity.Role.USER, "", Gate.origin(request), token.id());
  }

  private Orders answer(Poll poll) throws IOException {
    for (ReadSet set : poll.getReadSets()) {
      readSets.add(set);
    }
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
        step.work().signedBy(wallet).manifest(),
        Wire.names(step.buckets()),
        earlier.precedents(step.level(), step.work(), buckets),
        step.isRepeated());
  }

  @Override
  public void close() throws IOException {
    server.close();
  }
}
