package org.freefactory.rpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.hadoop.conf.Configuration;
import org.apache.http.util.EntityUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ConnectionsTest {
  private final CountDownLatch arrived = new CountDownLatch(1);
  private final CountDownLatch ending = new CountDownLatch(1);
  private final Connections http = new Connections(new Configuration(), Duration.ofMinutes(1));
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private WebServer server;

  /** Replies with the caller's port, which tells one connection from another. */
  @SuppressWarnings("serial")
  private final class Ports extends HttpServlet {
    @Override
    protected void service(HttpServletRequest request, HttpServletResponse response)
        throws IOException {
      if (request.getPathInfo().equals("/hang")) {
        arrived.countDown();
        await().atMost(Duration.ofMinutes(1)).until(() -> ending.getCount() == 0);
      }
      if (request.getPathInfo().equals("/last")) {
        response.setHeader("Connection", "close");
      }
      String port = Integer.toString(request.getRemotePort());
      response.setContentLength(port.length());
      response.getOutputStream().print(port);
    }
  }

  @BeforeEach
  void start() throws IOException {
    server =
        WebServer.start(
            new InetSocketAddress("127.0.0.1", 0),
            new Configuration(),
            Map.of("/v1/*", new Ports()));
  }

  @AfterEach
  void stop() throws IOException {
    ending.countDown();
    http.close();
    threads.shutdown();
    server.close();
  }

  @Test
  void connectionIsKeptUntilTheServerEndsItOrAParserFails() throws IOException {
    String first = send(get("a"));
    http.send(get("unread"), response -> response.getStatusLine());
    assertThat(send(get("last"))).isEqualTo(first);

    String second = send(get("a"));
    assertThat(second).isNotEqualTo(first);

    assertThatIOException()
        .isThrownBy(
            () ->
                http.send(
                    get("a"),
                    response -> {
                      throw new IOException("unexpected");
                    }));
    assertThat(send(get("a"))).isNotEqualTo(second);
  }

  @Test
  void connectionToAServerThatIsNoLongerAskedIsClosed() throws Exception {
    Configuration hasty = new Configuration();
    hasty.set(LimitSettings.IDLE.name(), "1s");
    try (Connections client = new Connections(hasty, Duration.ofMinutes(1));
        ServerSocket other = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Future<Boolean> cut = threads.submit(() -> answerOnceAndAwaitTheEnd(other));
      URI address = URI.create("http://127.0.0.1:" + other.getLocalPort());
      client.send(new Exchange("GET", address, "/"), response -> response.getStatusLine());

      await().until(() -> client.send(get("a"), response -> cut.isDone()));

      assertThat(cut.get()).isTrue();
    }
  }

  private static boolean answerOnceAndAwaitTheEnd(ServerSocket listener) throws IOException {
    try (Socket socket = listener.accept()) {
      socket.getOutputStream().write("HTTP/1.1 204 Done\r\n\r\n".getBytes(StandardCharsets.UTF_8));
      return catchThrowable(socket.getInputStream()::readAllBytes) instanceof SocketException;
    }
  }

  @Test
  void lateAbortLeavesTheConnectionToItsNextUser() throws IOException {
    Exchange done = get("a");
    String port = send(done);

    done.abort();

    assertThat(send(get("a"))).isEqualTo(port);
  }

  @Test
  void abortEndsARequestBeforeOrAfterItIsSent() throws Exception {
    Exchange early = get("a");
    early.abort();
    assertThatIOException().isThrownBy(() -> send(early)).withMessageContaining("aborted");

    Exchange hanging = get("hang");
    Future<String> reply = threads.submit(() -> send(hanging));
    arrived.await();
    hanging.abort();

    assertThatThrownBy(reply::get).hasCauseInstanceOf(SocketException.class);
  }

  @Test
  void closeEndsRequestsUnderWayAndLaterOnes() throws Exception {
    Future<String> reply = threads.submit(() -> send(get("hang")));
    arrived.await();

    http.close();

    assertThatThrownBy(reply::get).hasCauseInstanceOf(SocketException.class);
    assertThatIOException().isThrownBy(() -> send(get("a"))).withMessage("this client is closed");
  }

  @Test
  void targetCannotAddALineToTheRequest() {
    assertThatIllegalArgumentException().isThrownBy(() -> get("a HTTP/1.1\r\nKeep-Pass: x"));
  }

  @Test
  void replyIsNeitherSniffedNorCachedAndOtherPathsAreNotFound() throws IOException {
    String head = http.send(get("a"), response -> Arrays.toString(response.getAllHeaders()));
    int other =
        http.send(
            new Exchange("GET", server.uri(), "/conf"),
            response -> response.getStatusLine().getStatusCode());

    assertThat(head).contains("X-Content-Type-Options: nosniff", "Cache-Control: no-cache");
    assertThat(other).isEqualTo(404);
  }

  private Exchange get(String name) {
    return new Exchange("GET", server.uri(), "/v1/" + name);
  }

  private String send(Exchange exchange) throws IOException {
    return http.send(exchange, response -> EntityUtils.toString(response.getEntity()));
  }
}
