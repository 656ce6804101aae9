package org.freefactory.console.jobs;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.freefactory.threads.Daemons;

/**
 * Forwards loopback connections to a server, which then seems to hang while the relay is paused.
 */
final class TcpRelay implements Closeable {
  static final ExecutorService THREADS = Executors.newCachedThreadPool(Daemons.named("relay"));

  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
  private final AtomicInteger chunks = new AtomicInteger();
  private volatile CountDownLatch gate = new CountDownLatch(0);

  TcpRelay(InetSocketAddress server) throws IOException {
    THREADS.submit(
        () -> {
          while (true) {
            Socket near = listener.accept();
            Socket far = new Socket(server.getAddress(), server.getPort());
            sockets.addAll(List.of(near, far));
            THREADS.submit(() -> forward(near, far));
            THREADS.submit(() -> forward(far, near));
          }
        });
  }

  private Void forward(Socket from, Socket to) throws IOException, InterruptedException {
    try (from;
        to) {
      to.setTcpNoDelay(true);
      byte[] buffer = new byte[1 << 16];
      for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
        gate.await();
        chunks.incrementAndGet();
        to.getOutputStream().write(buffer, 0, count);
      }
    }
    return null;
  }

  String address() {
    return "127.0.0.1:" + listener.getLocalPort();
  }

  /** How many reads it has forwarded, in either direction. */
  int chunks() {
    return chunks.get();
  }

  void pause() {
    gate = new CountDownLatch(1);
  }

  void resume() {
    gate.countDown();
  }

  @Override
  public void close() throws IOException {
    resume();
    listener.close();
    for (Socket socket : sockets) {
      socket.close();
    }
  }
}
