package org.freefactory.blockserver;

import java.io.IOException;
import java.nio.channels.SocketChannel;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.HttpOutput;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.freefactory.volumes.OpenCopy;

/**
 * Sends a long range from the page cache straight to the socket, which Jetty has no call for.
 *
 * <p>Jetty writes the reply's head, and the body goes past it. The socket never blocks. What it has
 * no room for goes through Jetty, which knows how to wait for a slow reader and when to give up on
 * one.
 */
final class DirectSend {

  /** A shorter range leaves with its head in one system call, which is worth more than a copy. */
  private static final int SHORTEST = 256 << 10;

  private DirectSend() {}

  /** Sends the body of a reply, unless it is short or must be encrypted. Returns whether it did. */
  static boolean attempt(OpenCopy copy, ByteRange range, Request request) throws IOException {
    if (range.to() - range.from() < SHORTEST
        || request.isSecure()
        || !(request.getHttpChannel().getEndPoint().getTransport()
            instanceof SocketChannel socket)) {
      return false;
    }
    // As a mere header, the length is sent, but not held against the bytes that Jetty has seen.
    Response response = request.getResponse();
    response.setContentLength(-1);
    response.getHttpFields().putLongField(HttpHeader.CONTENT_LENGTH, range.to() - range.from());
    HttpOutput out = response.getHttpOutput();
    out.flush();
    copy.sendUnchecked(
        range.from(),
        range.to(),
        socket,
        rest -> {
          out.write(rest);
          out.flush();
        });
    return true;
  }
}
