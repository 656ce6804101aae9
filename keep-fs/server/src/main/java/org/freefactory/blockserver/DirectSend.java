package org.freefactory.blockserver;

import java.io.IOException;
import java.nio.channels.SocketChannel;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.IdleTimeout;
import org.eclipse.jetty.server.HttpOutput;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.freefactory.volumes.OpenCopy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends a long range from the page cache straight to the socket, which Jetty has no call for.
 *
 * <p>Jetty writes the reply's head, and the body goes past it. The socket never blocks. Whenever it
 * takes nothing, a little goes through Jetty, which knows how to wait for a slow reader and when to
 * give up on one. That also tells a failure of the disk from one of the network.
 */
final class DirectSend {
  private static final Logger LOG = LoggerFactory.getLogger(DirectSend.class);

  /** A shorter range leaves with its head in one system call, which is worth more than a copy. */
  private static final int SHORTEST = 256 << 10;

  private static final int THROUGH_JETTY = 16 << 10;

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
    for (int at = range.from(); at < range.to(); ) {
      int moved = transfer(copy, at, range.to(), socket);
      if (moved == 0) {
        moved = Math.min(range.to() - at, THROUGH_JETTY);
        copy.sendUnchecked(at, at + moved, out::write);
        out.flush();
      }
      at += moved;
      if (request.getHttpChannel().getEndPoint() instanceof IdleTimeout timer) {
        timer.notIdle();
      }
    }
    return true;
  }

  private static int transfer(OpenCopy copy, int from, int to, SocketChannel socket) {
    try {
      return copy.transfer(from, to, socket);
    } catch (IOException e) {
      LOG.trace("The same bytes go through Jetty next, which shows whose fault this is", e);
      return 0;
    }
  }
}
