package org.freefactory.rpc;

import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.MultiMap;
import org.eclipse.jetty.util.UrlEncoded;
import org.freefactory.access.Audience;
import org.freefactory.access.Identity;

/** Establishes who is calling, before any of a request's body is read. */
@FunctionalInterface
public interface Gate {
  /** Begins the Authorization header of a caller that has a token. */
  String BEARER = "Bearer ";

  /** Begins that of a caller that has a Kerberos ticket. */
  String NEGOTIATE = "Negotiate ";

  /** Begins that of a caller whose ticket was answered with {@link #SESSION_HEADER}. */
  String SESSION = "Session ";

  String SESSION_HEADER = "Keep-Session";

  /** The parameter by which a caller gives up what its address would earn it. */
  String RELAYED = "relayed";

  /** Returns a parameter of the raw query, which {@code HttpServer2} has not HTML-quoted. */
  static Optional<String> parameter(HttpServletRequest request, String name) {
    String query = request.getQueryString();
    if (query == null) {
      return Optional.empty();
    }
    MultiMap<String> parameters = new MultiMap<>();
    UrlEncoded.decodeUtf8To(query, 0, query.length(), parameters);
    for (Map.Entry<String, List<String>> given : parameters.entrySet()) {
      for (String value : given.getValue()) {
        if (given.getKey().equalsIgnoreCase(name) && !value.isEmpty()) {
          return Optional.of(value);
        }
      }
    }
    return Optional.empty();
  }

  /** Returns the address at the other end of a request's connection. */
  static InetAddress origin(HttpServletRequest request) {
    return Request.getBaseRequest(request).getHttpChannel().getRemoteAddress().getAddress();
  }

  /**
   * Returns the caller. One who shows no credential is {@linkplain Identity#nobody nobody}.
   *
   * @param audience whom the route is for. The caller of this method enforces that
   * @throws UnauthenticatedException if a credential is shown that does not hold
   */
  Identity identify(Audience audience, HttpServletRequest request, HttpServletResponse response)
      throws IOException;
}
