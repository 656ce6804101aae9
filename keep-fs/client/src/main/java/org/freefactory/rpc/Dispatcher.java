package org.freefactory.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.avro.specific.SpecificRecord;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.http.NameValuePair;
import org.apache.http.client.utils.URLEncodedUtils;
import org.freefactory.access.Identity;
import org.freefactory.rpc.wire.Failure;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The servlet that answers calls, to be mounted at {@link #PATH}.
 *
 * <p>A reply is in the request's format, Avro or JSON; a failure is always JSON. When the two ends
 * have different versions of a record, it travels with its schema and Avro resolves the two.
 */
@SuppressWarnings("serial")
public final class Dispatcher extends HttpServlet {
  public static final String PATH = Call.PREFIX + "*";

  static final int MAX_REQUEST_BYTES = 512 << 20;
  static final String TOO_LARGE =
      "A request may have " + (MAX_REQUEST_BYTES >> 20) + " MiB at most";

  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

  /** Answers one call. What it throws is thrown at the caller. */
  @FunctionalInterface
  public interface Handler<Q, R> {
    R handle(Identity caller, Q request) throws IOException;
  }

  private record Route<Q extends SpecificRecord, R extends SpecificRecord>(
      Call<Q, R> call, Handler<Q, R> handler) {}

  /** A request that is turned away before any handler sees it. */
  private static final class Rejection extends Exception {
    private final int status;

    Rejection(int status, String message) {
      super(message);
      this.status = status;
    }
  }

  private final Map<String, Route<?, ?>> routes = new ConcurrentHashMap<>();
  private final int missingStatus;
  private final String missingReason;
  private volatile boolean retired;

  public Dispatcher() {
    this(404, "This server has no such call");
    on(Call.READY, (caller, request) -> request);
  }

  private Dispatcher(int missingStatus, String missingReason) {
    this.missingStatus = missingStatus;
    this.missingReason = missingReason;
  }

  /** Returns a dispatcher that, for any call that it lacks, tells the caller to try again. */
  public static Dispatcher partial(String reason) {
    return new Dispatcher(FailureKind.UNAVAILABLE.status(), reason);
  }

  /** Returns a servlet that hands each request to whichever dispatcher is current. */
  public static HttpServlet changing(Supplier<Dispatcher> current) {
    return new HttpServlet() {
      @Override
      protected void service(HttpServletRequest request, HttpServletResponse response)
          throws IOException {
        current.get().service(request, response);
      }
    };
  }

  /**
   * Tells callers to try again when a call that is under way fails from now on. It is for a server
   * that is about to close what its handlers use.
   */
  public void retire() {
    retired = true;
  }

  /** Adds a route. */
  public <Q extends SpecificRecord, R extends SpecificRecord> void on(
      Call<Q, R> call, Handler<Q, R> handler) {
    if (routes.putIfAbsent("/" + call.name(), new Route<>(call, handler)) != null) {
      throw new IllegalStateException("Two handlers for the call " + call.name());
    }
  }

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    byte[] reply;
    try {
      Route<?, ?> route = routes.get(String.valueOf(request.getPathInfo()));
      if (route == null) {
        throw new Rejection(missingStatus, missingReason);
      }
      reply = answer(route, request);
    } catch (Rejection e) {
      fail(response, e.status, FailureKind.REFUSED.describe(e));
      return;
    } catch (IOException | RuntimeException e) {
      Optional<FailureKind> kind =
          retired ? Optional.of(FailureKind.UNAVAILABLE) : FailureKind.of(e);
      if (kind.isPresent()) {
        fail(response, kind.get().status(), kind.get().describe(e));
      } else {
        LOG.error("The call {} failed", request.getRequestURI(), e);
        fail(response, 500, new Failure("INTERNAL", "The server failed; see its log: " + e));
      }
      return;
    }
    send(response, 200, isOfType(request, Call.JSON) ? Call.JSON : Call.AVRO, reply);
  }

  private static <Q extends SpecificRecord, R extends SpecificRecord> byte[] answer(
      Route<Q, R> route, HttpServletRequest request) throws IOException, Rejection {
    Identity caller = identify(request);
    if (!route.call().audience().admits(caller)) {
      throw new AccessControlException(
          "Permission denied: the call '%s' is not for %s"
              .formatted(route.call().name(), caller.user()));
    }
    R reply = route.handler().handle(caller, read(route.call().request(), request));
    Codec<R> codec = Codec.of(route.call().reply());
    if (isOfType(request, Call.JSON)) {
      return codec.encodeJson(reply);
    }
    return codec.fingerprint().equals(request.getHeader(Call.REPLY_SCHEMA))
        ? codec.encode(reply)
        : codec.encodeWithSchema(reply);
  }

  private static <Q extends SpecificRecord> Q read(Class<Q> type, HttpServletRequest request)
      throws IOException, Rejection {
    if (!request.getMethod().equals("POST")) {
      throw new Rejection(405, "A call is a POST");
    }
    // No form on a web page can send these types, so no other site can make a browser call us.
    boolean json = isOfType(request, Call.JSON);
    if (!json && !isOfType(request, Call.AVRO)) {
      throw new Rejection(415, "The Content-Type of a call is " + Call.AVRO + " or " + Call.JSON);
    }
    if (request.getContentLengthLong() > MAX_REQUEST_BYTES) {
      throw new Rejection(413, TOO_LARGE);
    }
    byte[] body = request.getInputStream().readNBytes(MAX_REQUEST_BYTES + 1);
    if (body.length > MAX_REQUEST_BYTES) {
      throw new Rejection(413, TOO_LARGE);
    }
    try {
      return json ? Codec.of(type).decodeJson(body) : Codec.of(type).decode(body);
    } catch (IOException e) {
      throw new Rejection(
          e instanceof Codec.UnknownSchemaException ? Call.SCHEMA_NEEDED : 400,
          String.valueOf(e.getMessage()));
    }
  }

  private static Identity identify(HttpServletRequest request) throws IOException {
    String user = user(request);
    Set<String> groups = UserGroupInformation.createRemoteUser(user).getGroupsSet();
    boolean superuser =
        user.equals(UserGroupInformation.getLoginUser().getShortUserName())
            || groups.contains("supergroup");
    return new Identity(
        user,
        groups,
        superuser ? Identity.Role.SUPERUSER : Identity.Role.USER,
        "",
        InetAddress.getByName(request.getRemoteAddr()));
  }

  /** Reads the raw query, because {@code HttpServer2} HTML-quotes parameters. */
  private static String user(HttpServletRequest request) {
    return URLEncodedUtils.parse(request.getQueryString(), UTF_8).stream()
        .filter(pair -> pair.getName().equals("user.name"))
        .map(NameValuePair::getValue)
        .filter(name -> name != null && !name.isEmpty())
        .findFirst()
        .orElse(Identity.ANONYMOUS);
  }

  private static boolean isOfType(HttpServletRequest request, String type) {
    return request.getContentType() != null && request.getContentType().startsWith(type);
  }

  private static void fail(HttpServletResponse response, int status, Failure failure)
      throws IOException {
    send(response, status, Call.JSON, Codec.of(Failure.class).encodeJson(failure));
  }

  private static void send(HttpServletResponse response, int status, String type, byte[] body)
      throws IOException {
    response.setStatus(status);
    response.setContentType(type);
    response.setContentLength(body.length);
    response.getOutputStream().write(body);
  }
}
