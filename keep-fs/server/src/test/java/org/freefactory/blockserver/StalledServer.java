package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A listener that turns down offers, and hangs on any other request as on a dying disk. */
final class StalledServer implements Closeable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final List<Socket> hanging = new CopyOnWriteArrayList<>();

  StalledServer() throws IOException {
    Thread thread = new Thread(this::serve, "stalled-server");
    thread.setDaemon(true);
    thread.start();
  }

  URI uri() {
    return URI.create("http://127.0.0.1:" + listener.getLocalPort());
  }

  int requestsLeftHanging() {
    return hanging.size();
  }

  private void serve() {
    try {
      while (true) {
        Socket socket = listener.accept();
        List<String> head =
            new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1))
                .lines()
                .takeWhile(line -> !line.isEmpty())
                .toList();
        if (head.get(0).contains("/offer")) {
          reply(socket, "404 Not Found\r\nConnection: close\r\nContent-Length: 0");
          socket.close();
        } else {
          hanging.add(socket);
          reply(socket, "100 Continue");
        }
      }
    } catch (IOException e) {
      if (!listener.isClosed()) {
        throw new AssertionError(e);
      }
    }
  }

  private static void reply(Socket socket, String head) throws IOException {
    socket.getOutputStream().write(("HTTP/1.1 " + head + "\r\n\r\n").getBytes(ISO_8859_1));
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket socket : hanging) {
      socket.close();
    }
  }
}
