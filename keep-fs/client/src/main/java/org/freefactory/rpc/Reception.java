package org.freefactory.rpc;

import java.io.IOException;
import java.util.Locale;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.avro.specific.SpecificRecord;
import org.apache.commons.io.IOUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.Audit;
import org.freefactory.access.Identity;

/** What every call goes through on its way to a handler: who is calling, and within what limits. */
public final class Reception {
  /** The largest JSON body. Its parser takes many times that in memory. */
  private static final int LARGEST_JSON = 8 << 20;

  private final Gate gate;
  private final Turnstile turnstile;
  private final Bodies bodies;

  public Reception(Configuration configuration, Gate gate) {
    this.gate = gate;
    turnstile = new Turnstile(configuration);
    bodies = new Bodies(configuration);
  }

  @SuppressWarnings("try") // The turn is only held.
  <Q extends SpecificRecord, R extends SpecificRecord> R answer(
      Call<Q, R> call,
      Dispatcher.Handler<Q, R> handler,
      HttpServletRequest request,
      HttpServletResponse response)
      throws IOException {
    Identity caller = Identity.nobody(Gate.origin(request));
    try {
      caller = gate.identify(call.audience(), request, response);
      if (!call.audience().admits(caller)) {
        throw new AccessControlException(
            "Permission denied: this is for %s, and not for %s"
                .formatted(
                    call.audience().name().toLowerCase(Locale.ROOT),
                    caller.role() == Identity.Role.NOBODY ? "strangers" : caller.user()));
      }
      checkForm(request);
      try (Turnstile.Turn turn = turnstile.enter(caller);
          Bodies.Body body = bodies.read(call, request)) {
        return handler.handle(caller, decode(call.request(), body.take(), request));
      }
    } catch (AccessControlException e) {
      // A caller with a ticket is expected to be refused once before it shows that.
      if (!(Gate.SESSION + Login.NO_SESSION).equals(request.getHeader("Authorization"))) {
        Audit.denied(caller, call.name(), "reason", String.valueOf(e.getMessage()));
      }
      drain(caller, request);
      throw caller.role() == Identity.Role.NOBODY
              && !(e instanceof UnauthenticatedException)
              && response.containsHeader("WWW-Authenticate")
          ? new UnauthenticatedException(
              e.getMessage() + "\nNo credential was shown. " + advice(response))
          : e;
    }
  }

  private static String advice(HttpServletResponse response) {
    return (response.getHeader("WWW-Authenticate").startsWith(Gate.NEGOTIATE.strip())
            ? "Run kinit, or set "
            : "Set ")
        + AccessSettings.TOKEN_FILE
        + " (for keep://NAME/, "
        + AccessSettings.TOKEN_FILE
        + ".NAME) to a file from 'ff token create'.";
  }

  /** A caller that is still sending would see a broken pipe, and never the reason. */
  @SuppressWarnings("try")
  private void drain(Identity caller, HttpServletRequest request) throws IOException {
    if (request.getHeader("Expect") == null && request.getContentLengthLong() <= Bodies.SMALL) {
      try (Turnstile.Turn turn = turnstile.enter(caller)) {
        IOUtils.skip(request.getInputStream(), Bodies.SMALL);
      }
    }
  }

  private static void checkForm(HttpServletRequest request) throws Rejection {
    if (!request.getMethod().equals("POST")) {
      throw new Rejection(405, "A call is a POST");
    }
    // No form on a web page can send these types, so no other site can make a browser call us.
    if (!isOfType(request, Call.JSON) && !isOfType(request, Call.AVRO)) {
      throw new Rejection(415, "The Content-Type of a call is " + Call.AVRO + " or " + Call.JSON);
    }
  }

  private static <Q extends SpecificRecord> Q decode(
      Class<Q> type, byte[] body, HttpServletRequest request) throws Rejection {
    boolean json = isOfType(request, Call.JSON);
    if (json && body.length > LARGEST_JSON) {
      throw new Rejection(413, "A call in JSON may have " + (LARGEST_JSON >> 20) + " MiB at most");
    }
    try {
      return json ? Codec.of(type).decodeJson(body) : Codec.of(type).decodeCautiously(body);
    } catch (IOException e) {
      throw new Rejection(
          e instanceof Codec.UnknownSchemaException ? Call.SCHEMA_NEEDED : 400,
          String.valueOf(e.getMessage()));
    }
  }

  static boolean isOfType(HttpServletRequest request, String type) {
    return request.getContentType() != null && request.getContentType().startsWith(type);
  }
}
