package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import org.freefactory.blocks.BlockProtocol;

/** Plain HTTP to one server, without the block client. Bodies are text of one byte a character. */
record Wire(URI server, String pass) {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  HttpResponse<String> put(Object path, byte[] body, String... headers) throws Exception {
    return send("PUT", path, BodyPublishers.ofByteArray(body), headers);
  }

  HttpResponse<String> send(String method, Object path, String... headers) throws Exception {
    return send(method, path, BodyPublishers.noBody(), headers);
  }

  HttpResponse<String> send(String method, Object path, BodyPublisher body, String... headers)
      throws Exception {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(server + "/" + path)).method(method, body);
    if (!pass.isEmpty()) {
      request.header(BlockProtocol.PASS, pass);
    }
    if (headers.length > 0) {
      request.headers(headers);
    }
    return HTTP.send(request.build(), BodyHandlers.ofString(ISO_8859_1));
  }

  /** Sends just the head of a request, and leaves the rest to the caller. */
  Socket begin(String method, Object path, long bodySize) throws IOException {
    Socket socket = new Socket(server.getHost(), server.getPort());
    // Well short of the server's idle time-out, which would set a stuck request free.
    socket.setSoTimeout(45_000);
    String head =
        "%s /%s HTTP/1.1\r\nHost: localhost\r\nKeep-Pass: %s\r\nContent-Length: %s\r\n\r\n";
    socket
        .getOutputStream()
        .write(head.formatted(method, path, pass, bodySize).getBytes(ISO_8859_1));
    return socket;
  }

  static String statusLine(Socket socket) throws IOException {
    return new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1))
        .readLine();
  }
}
