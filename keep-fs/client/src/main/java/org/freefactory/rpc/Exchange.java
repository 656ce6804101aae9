package org.freefactory.rpc;

import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.time.Duration;
import org.apache.http.HttpEntity;
import org.apache.http.HttpRequest;
import org.apache.http.message.BasicHttpEntityEnclosingRequest;
import org.apache.http.message.BasicHttpRequest;
import org.jspecify.annotations.Nullable;

/** One HTTP request, which one thread makes once through {@link Connections}. Any may abort it. */
public final class Exchange {
  /** From this size on, a body waits for the server's consent, so that a refusal is not missed. */
  private static final int ASK_FIRST = Bodies.SMALL;

  private final URI server;
  private final HttpRequest request;
  private @Nullable Duration timeout;
  private @Nullable Socket socket;
  private boolean aborted;
  private boolean hasCredential;

  /**
   * Makes a request without a body.
   *
   * @param target the path from its first slash, and any query, as they are to be sent
   */
  public Exchange(String method, URI server, String target) {
    this(server, new BasicHttpRequest(method, checked(target)));
    if (method.equals("PUT") || method.equals("POST")) {
      header("Content-Length", "0");
    }
  }

  /** Makes a request with a body of known length. */
  public Exchange(String method, URI server, String target, HttpEntity body) {
    this(server, enclosing(method, checked(target), body));
    header("Content-Length", Long.toString(body.getContentLength()));
    if (body.getContentLength() >= ASK_FIRST) {
      header("Expect", "100-continue");
    }
  }

  private Exchange(URI server, HttpRequest request) {
    this.server = server;
    this.request = request;
    header("Host", server.getHost() + (server.getPort() < 0 ? "" : ":" + server.getPort()));
  }

  private static HttpRequest enclosing(String method, String target, HttpEntity body) {
    BasicHttpEntityEnclosingRequest request = new BasicHttpEntityEnclosingRequest(method, target);
    request.setEntity(body);
    return request;
  }

  private static String checked(String target) {
    for (int i = 0; i < target.length(); i++) {
      if (target.charAt(i) <= ' ' || target.charAt(i) > '~') {
        throw new IllegalArgumentException(
            "A URL cannot have the character at " + i + " unescaped");
      }
    }
    return target;
  }

  public Exchange header(String name, String value) {
    request.addHeader(name, value);
    return this;
  }

  /** Adds a header that, like {@code Authorization}, must not cross a network in the clear. */
  public Exchange credential(String name, String value) {
    hasCredential = true;
    return header(name, value);
  }

  boolean hasCredential() {
    return hasCredential || request.containsHeader("Authorization");
  }

  /** Replaces the time-out of the connections, unless this is null. */
  Exchange within(@Nullable Duration limit) {
    timeout = limit;
    return this;
  }

  public String target() {
    return request.getRequestLine().getUri();
  }

  URI server() {
    return server;
  }

  HttpRequest request() {
    return request;
  }

  Duration timeoutOr(Duration usual) {
    return timeout == null ? usual : timeout;
  }

  /** Makes the request fail, whether it is under way or yet to be made. */
  public synchronized void abort() {
    aborted = true;
    if (socket != null) {
      Wire.cut(socket);
    }
  }

  synchronized boolean isAborted() {
    return aborted;
  }

  /** Says what an abort is to cut. */
  synchronized void attach(Socket used) throws SocketException {
    if (aborted) {
      throw new SocketException("the request was aborted");
    }
    socket = used;
  }

  /** Keeps a late abort from the socket's next user. Returns whether the socket is unharmed. */
  synchronized boolean detach() {
    socket = null;
    return !aborted;
  }
}
