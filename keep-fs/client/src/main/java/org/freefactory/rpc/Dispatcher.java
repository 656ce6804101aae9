package org.freefactory.rpc;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.avro.specific.SpecificRecord;
import org.freefactory.access.Identity;
import org.freefactory.rpc.wire.Failure;
import org.jspecify.annotations.Nullable;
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

  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

  /** Answers one call. What it throws is thrown at the caller. */
  @FunctionalInterface
  public interface Handler<Q, R> {
    R handle(Identity caller, Q request) throws IOException;
  }

  private record Route<Q extends SpecificRecord, R extends SpecificRecord>(
      Call<Q, R> call, Handler<Q, R> handler) {}

  private final Map<String, Route<?, ?>> routes = new ConcurrentHashMap<>();
  private final @Nullable Reception reception;
  private final int missingStatus;
  private final String missingReason;
  private volatile boolean retired;

  public Dispatcher(Reception reception) {
    this(reception, 404, "This server has no such call");
    on(Call.READY, (caller, request) -> request);
  }

  private Dispatcher(@Nullable Reception reception, int missingStatus, String missingReason) {
    this.reception = reception;
    this.missingStatus = missingStatus;
    this.missingReason = missingReason;
  }

  /** Returns a dispatcher that, for any call that it lacks, tells the caller to try again. */
  public static Dispatcher partial(Reception reception, String reason) {
    return new Dispatcher(reception, FailureKind.UNAVAILABLE.status(), reason);
  }

  /** Returns a dispatcher that tells every caller to try again. */
  public static Dispatcher idle(String reason) {
    return new Dispatcher(null, FailureKind.UNAVAILABLE.status(), reason);
  }

  /** Lists the calls that have a route. */
  public List<Call<?, ?>> calls() {
    return routes.values().stream().<Call<?, ?>>map(Route::call).toList();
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
      if (route == null || reception == null) {
        throw new Rejection(missingStatus, missingReason);
      }
      reply = answer(reception, route, request, response);
    } catch (Rejection e) {
      fail(response, e.status(), FailureKind.REFUSED.describe(e));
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
    send(response, 200, Reception.isOfType(request, Call.JSON) ? Call.JSON : Call.AVRO, reply);
  }

  private static <Q extends SpecificRecord, R extends SpecificRecord> byte[] answer(
      Reception reception,
      Route<Q, R> route,
      HttpServletRequest request,
      HttpServletResponse response)
      throws IOException {
    Handler<Q, R> marking =
        (caller, body) -> {
          response.setHeader(Call.HANDLED, "true");
          return route.handler().handle(caller, body);
        };
    R reply = reception.answer(route.call(), marking, request, response);
    Codec<R> codec = Codec.of(route.call().reply());
    if (Reception.isOfType(request, Call.JSON)) {
      return codec.encodeJson(reply);
    }
    return codec.fingerprint().equals(request.getHeader(Call.REPLY_SCHEMA))
        ? codec.encode(reply)
        : codec.encodeWithSchema(reply);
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
