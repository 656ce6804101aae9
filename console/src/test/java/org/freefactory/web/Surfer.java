package org.freefactory.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;

/**
 * Plain HTTP to a console, with a cookie if it has logged in. Headers are names and values in turn.
 */
record Surfer(URI console, String cookie) {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  Surfer after(HttpResponse<?> login) {
    assertThat(login.statusCode()).isEqualTo(303);
    return new Surfer(
        console, login.headers().firstValue("Set-Cookie").orElseThrow().split(";", 2)[0]);
  }

  HttpResponse<byte[]> get(String address, String... headers) throws Exception {
    return send(HttpRequest.newBuilder(console.resolve(address)), headers);
  }

  String page(String address) throws Exception {
    return new String(get(address, "Accept", "text/html").body(), UTF_8);
  }

  HttpResponse<byte[]> post(String address, String form, String... headers) throws Exception {
    return send(
        HttpRequest.newBuilder(console.resolve(address))
            .header("Content-Type", "application/x-www-form-urlencoded")
            .POST(HttpRequest.BodyPublishers.ofString(form)),
        headers);
  }

  /** Returns what the console's own forms send back. */
  String proof() throws Exception {
    return "proof=" + page("/").replaceFirst("(?s).*?name=\"proof\" value=\"(\\w+)\".*", "$1");
  }

  private HttpResponse<byte[]> send(HttpRequest.Builder request, String... headers)
      throws Exception {
    for (int i = 0; i < headers.length; i += 2) {
      request.header(headers[i], headers[i + 1]);
    }
    return HTTP.send(
        request.header("Cookie", cookie).build(), HttpResponse.BodyHandlers.ofByteArray());
  }
}
