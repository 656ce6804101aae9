package org.freefactory.controller;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;

/** A TCP proxy on loopback that can lose one reply after the server has sent it. */
final class ReplyDroppingProxy implements Closeable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final AtomicReference<Callable<?>> onNextReply = new AtomicReference<>();

  ReplyDroppingProxy(URI server) throws IOException {
    threads.submit(
        () -> {
          while (true) {
            Socket client = listener.accept();
            threads.submit(() -> relay(client, server));
          }
        });
  }

  String url() {
    return "http://127.0.0.1:" + listener.getLocalPort();
  }

  /** When the next reply comes, runs the action and then cuts the connection. */
  void dropNextReply(Callable<?> action) {
    onNextReply.set(action);
  }

  private Object relay(Socket client, URI server) throws Exception {
    try (client;
        Socket upstream = new Socket(server.getHost(), server.getPort())) {
      threads.submit(() -> client.getInputStream().transferTo(upstream.getOutputStream()));
      InputStream replies = upstream.getInputStream();
      byte[] buffer = new byte[64 << 10];
      for (int length = replies.read(buffer); length >= 0; length = replies.read(buffer)) {
        Callable<?> action = onNextReply.getAndSet(null);
        if (action != null) {
          return action.call();
        }
        client.getOutputStream().write(buffer, 0, length);
      }
      return null;
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
  }
}
