package org.freefactory.rpc;

import java.io.Closeable;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.apache.avro.specific.SpecificRecord;
import org.apache.hadoop.conf.Configuration;
import org.apache.http.Header;
import org.apache.http.HttpResponse;
import org.apache.http.conn.ConnectTimeoutException;
import org.apache.http.entity.ByteArrayEntity;
import org.apache.http.util.EntityUtils;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;
import org.freefactory.rpc.wire.Empty;
import org.freefactory.rpc.wire.Failure;
import org.jspecify.annotations.Nullable;

/**
 * Makes calls to whichever of a few equal servers answers. Safe for use by many threads.
 *
 * <p>It stays with the server that answered last. When that one is out of reach or says that it is
 * unavailable, the call goes round the others, with pauses, until its patience is used up. A server
 * that hangs is left as soon as another is ready.
 */
public final class Caller implements Closeable {
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Reply(int status, byte[] body, String challenge, boolean handled) {}

  private final List<URI> servers;
  private final String description;
  private final Login login;
  private final Duration patience;
  private final Connections http;
  private final Lookout lookout;
  private volatile int preferred;
  private volatile boolean closed;

  /**
   * Makes a caller that shows this token and nothing else.
   *
   * @param description what the servers are, to follow "Cannot reach"
   */
  public Caller(
      List<URI> servers, String description, AccessToken token, Configuration configuration)
      throws IOException {
    this(servers, description, new Login(token), configuration);
  }

  private Caller(List<URI> servers, String description, Login login, Configuration configuration) {
    this.servers = List.copyOf(servers);
    this.description = description;
    this.login = login;
    patience = RpcSettings.PATIENCE.from(configuration);
    http = new Connections(configuration, RpcSettings.TIMEOUT.from(configuration));
    lookout = new Lookout(this.servers, this::isReady);
  }

  /** Returns a caller of the default cluster's controllers. */
  public static Caller toControllers(Configuration configuration) throws IOException {
    return toControllers("", configuration);
  }

  /** Returns a caller of a cluster's controllers; the empty name is the default cluster. */
  public static Caller toControllers(String cluster, Configuration configuration)
      throws IOException {
    List<URI> controllers = controllers(cluster, configuration);
    String setting = setting(cluster);
    String description =
        "a controller at " + configuration.getTrimmed(setting) + " (the setting " + setting + ")";
    String tokenFile =
        configuration.getTrimmed(
            AccessSettings.TOKEN_FILE + (cluster.isEmpty() ? "" : "." + cluster), "");
    return new Caller(
        controllers,
        description,
        new Login(controllers, tokenFile, RpcSettings.RELAYED.from(configuration)),
        configuration);
  }

  private static String setting(String cluster) {
    return RpcSettings.CONTROLLERS.name() + (cluster.isEmpty() ? "" : "." + cluster);
  }

  /** Returns the URLs of a cluster's controllers, of which there is at least one. */
  public static List<URI> controllers(String cluster, Configuration configuration)
      throws IOException {
    String setting = setting(cluster);
    List<URI> controllers = new ArrayList<>();
    for (String url : configuration.getTrimmedStrings(setting)) {
      controllers.add(parseUrl(url, setting));
    }
    if (controllers.isEmpty()) {
      throw new UnknownHostException(
          (cluster.isEmpty()
                  ? "No Keep cluster is configured"
                  : "Unknown cluster '" + cluster + "'")
              + ": set "
              + setting
              + " to the URLs of its controllers");
    }
    return controllers;
  }

  private static URI parseUrl(String url, String setting) throws IOException {
    String problem = "The setting " + setting + " takes URLs like http://head:7480, not '" + url;
    try {
      URI uri = URI.create(url.contains("://") ? url : "http://" + url);
      if (!String.valueOf(uri.getScheme()).matches("https?")
          || uri.getHost() == null
          || uri.getPort() > 0xffff
          || (uri.getPort() < 0 && !url.contains("://"))) {
        throw new IOException(problem + "'");
      }
      return uri;
    } catch (IllegalArgumentException e) {
      throw new IOException(problem + "'", e);
    }
  }

  /** The user that calls are made as. */
  public String user() {
    return login.user();
  }

  public List<URI> servers() {
    return servers;
  }

  /**
   * Makes a call, and throws what its handler threw.
   *
   * @throws UnreachableException if no server answered in time
   */
  public <Q extends SpecificRecord, R extends SpecificRecord> R call(Call<Q, R> call, Q request)
      throws IOException {
    return call(call, request, patience);
  }

  /** Makes a call, and notes in {@code outcome} whether a failure leaves its effect unknown. */
  public <Q extends SpecificRecord, R extends SpecificRecord> R call(
      Call<Q, R> call, Q request, CallOutcome outcome) throws IOException {
    return call(call, request, patience, null, outcome);
  }

  /** Makes a call with a patience of its own; with none, each server is tried once. */
  public <Q extends SpecificRecord, R extends SpecificRecord> R call(
      Call<Q, R> call, Q request, Duration patience) throws IOException {
    return call(call, request, patience, null, new CallOutcome());
  }

  /** Tries each server once, and waits no longer than this for any to connect or reply. */
  public <Q extends SpecificRecord, R extends SpecificRecord> R callOnce(
      Call<Q, R> call, Q request, Duration timeout) throws IOException {
    return call(call, request, Duration.ZERO, timeout, new CallOutcome());
  }

  private <Q extends SpecificRecord, R extends SpecificRecord> R call(
      Call<Q, R> call,
      Q request,
      Duration patience,
      @Nullable Duration timeout,
      CallOutcome outcome)
      throws IOException {
    byte[] body = Codec.of(call.request()).encode(request);
    Backoff backoff = new Backoff(patience);
    Map<URI, String> problems = new LinkedHashMap<>();
    do {
      for (int tried = 0, first = preferred; tried < servers.size(); tried++) {
        int index = (first + tried) % servers.size();
        boolean unknownBefore = outcome.isUnknown();
        outcome.setUnknown(true);
        Reply reply;
        Failure failure;
        try {
          reply = exchange(servers.get(index), call, request, body, timeout);
          failure = reply.status() == 200 ? null : Codec.of(Failure.class).decodeJson(reply.body());
        } catch (UnauthenticatedException e) {
          outcome.setUnknown(unknownBefore);
          throw e;
        } catch (IOException e) {
          outcome.setUnknown(unknownBefore || !neverConnected(e));
          problems.put(servers.get(index), reason(e));
          continue;
        }
        if (failure == null) {
          preferred = index;
          return Codec.of(call.reply()).decode(reply.body());
        }
        outcome.setUnknown(isInconclusive(reply, failure) || (unknownBefore && !reply.handled()));
        if (reply.status() != FailureKind.UNAVAILABLE.status()) {
          preferred = index;
          throw login.explain(FailureKind.revive(failure));
        }
        problems.put(servers.get(index), failure.getMessage());
      }
    } while (!closed && backoff.pause());
    StringBuilder message = new StringBuilder("Cannot reach " + description);
    problems.forEach((server, problem) -> message.append("\n  " + server + ": " + problem));
    throw new UnreachableException(message.toString(), outcome.isUnknown());
  }

  /** Whether the server itself cannot tell what came of the call. */
  private static boolean isInconclusive(Reply reply, Failure failure) {
    return reply.status() == 500 || failure.getKind().equals(FailureKind.UNAVAILABLE.name());
  }

  private <Q extends SpecificRecord> Reply exchange(
      URI server, Call<Q, ?> call, Q request, byte[] body, @Nullable Duration timeout)
      throws IOException {
    Reply reply = postAsUser(server, call, body, timeout);
    return reply.status() == Call.SCHEMA_NEEDED
        ? postAsUser(server, call, Codec.of(call.request()).encodeWithSchema(request), timeout)
        : reply;
  }

  private Reply postAsUser(URI server, Call<?, ?> call, byte[] body, @Nullable Duration timeout)
      throws IOException {
    String first = login.authorization();
    Reply reply = post(server, request(server, call, body, timeout), first);
    Optional<String> second =
        reply.status() == FailureKind.UNAUTHENTICATED.status()
            ? login.answer(server, first, reply.challenge())
            : Optional.empty();
    return second.isEmpty()
        ? reply
        : post(server, request(server, call, body, timeout), second.get());
  }

  private Reply post(URI server, Exchange post, String authorization) throws IOException {
    if (!authorization.isEmpty()) {
      post.header("Authorization", authorization);
    }
    lookout.watch(post, server);
    try {
      return send(post);
    } catch (IOException e) {
      throw post.isAborted() ? new IOException("it hangs, and another has taken over", e) : e;
    } finally {
      lookout.forget(post);
    }
  }

  private boolean isReady(URI server) {
    try {
      byte[] body = Codec.of(Empty.class).encode(new Empty());
      return send(request(server, Call.READY, body, Lookout.GLANCE)).status() == 200;
    } catch (IOException e) {
      return false;
    }
  }

  private Exchange request(URI server, Call<?, ?> call, byte[] body, @Nullable Duration timeout) {
    String target = Call.PREFIX + call.name() + login.query();
    return new Exchange("POST", server, target, new ByteArrayEntity(body))
        .within(timeout)
        .header("Content-Type", Call.AVRO)
        .header(Call.REPLY_SCHEMA, Codec.of(call.reply()).fingerprint());
  }

  private Reply send(Exchange post) throws IOException {
    return http.send(post, this::reply);
  }

  private Reply reply(HttpResponse response) throws IOException {
    Header type = response.getFirstHeader("Content-Type");
    if (type == null
        || response.getEntity() == null
        || !(type.getValue().startsWith(Call.AVRO) || type.getValue().startsWith(Call.JSON))) {
      throw new IOException("something else answers there, with " + response.getStatusLine());
    }
    Header session = response.getFirstHeader(Gate.SESSION_HEADER);
    if (session != null) {
      login.resume(session.getValue());
    }
    Header challenge = response.getFirstHeader("WWW-Authenticate");
    return new Reply(
        response.getStatusLine().getStatusCode(),
        EntityUtils.toByteArray(response.getEntity()),
        challenge == null ? "" : challenge.getValue(),
        response.containsHeader(Call.HANDLED));
  }

  private static boolean neverConnected(IOException e) {
    return e instanceof ConnectException
        || e instanceof ConnectTimeoutException
        || e instanceof NoRouteToHostException
        || e instanceof SSLHandshakeException
        || e instanceof SSLPeerUnverifiedException
        || e instanceof UnknownHostException;
  }

  private static String reason(IOException e) {
    return e.getMessage() == null ? e.toString() : e.getMessage();
  }

  @Override
  public void close() throws IOException {
    closed = true;
    lookout.close();
    http.close();
  }
}
