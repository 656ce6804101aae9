package org.freefactory.controller;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import org.apache.hadoop.security.AccessControlException;
import org.assertj.core.api.ThrowableAssert;
import org.assertj.core.api.ThrowableAssertAlternative;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.EditGrant;
import org.freefactory.keep.wire.Right;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;

/**
 * Plain HTTP, as curl would send it. Headers are names and values in turn; one with an empty value
 * is left out.
 */
public final class Probe {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private Probe() {}

  public static HttpResponse<String> send(String method, Object url, byte[] body, String... headers)
      throws IOException, InterruptedException {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url.toString()))
            .method(method, HttpRequest.BodyPublishers.ofByteArray(body));
    for (int i = 0; i < headers.length; i += 2) {
      if (!headers[i + 1].isEmpty()) {
        request.header(headers[i], headers[i + 1]);
      }
    }
    return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString(ISO_8859_1));
  }

  public static HttpResponse<String> get(Object url, String... headers)
      throws IOException, InterruptedException {
    return send("GET", url, new byte[0], headers);
  }

  /** Returns a secret with another last digit. */
  public static String altered(String secret) {
    return secret.substring(0, secret.length() - 1) + (secret.endsWith("0") ? "1" : "0");
  }

  /** Reads a whole file. */
  public static String read(Keep keep, Object path) throws IOException {
    try (InputStream in = keep.open(keep.resolve(path.toString()))) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  public static void write(Keep keep, String path, String text) throws IOException {
    try (OutputStream out = keep.create(keep.resolve(path), CreateOptions.OVERWRITE)) {
      out.write(text.getBytes(UTF_8));
    }
  }

  /** Gives a name one pack of files, which are given as names and texts in turn. */
  public static Key put(Keep keep, String name, String... files) throws IOException {
    StringBuilder all = new StringBuilder();
    for (int i = 1; i < files.length; i += 2) {
      all.append(files[i]);
    }
    FileContent pack = keep.blocks().write(all.toString().getBytes(UTF_8), Storage.DURABLE);
    Tree tree = Tree.EMPTY;
    for (int i = 0; i < files.length; i += 2) {
      tree = tree.add(TreePath.parse(files[i]), pack.slice(tree.size(), files[i + 1].length()));
    }
    TreePath path = keep.resolve(name);
    keep.names().put(path, AttributedTree.of(tree), keep.currentKey(path));
    return Manifest.keyOf(tree);
  }

  public static void chmod(Keep keep, String path, int mode) throws IOException {
    keep.edit(new SetMetadata(KeepPaths.absolute(keep.resolve(path)), null, null, mode, -1L, -1L));
  }

  public static void grant(Keep keep, String path, String subject, Right... rights)
      throws IOException {
    keep.edit(
        new EditGrant(
            KeepPaths.absolute(keep.resolve(path)), subject, List.of(rights), List.of(), false));
  }

  public static ThrowableAssertAlternative<AccessControlException> assertDenied(
      ThrowableAssert.ThrowingCallable action) {
    return assertThatExceptionOfType(AccessControlException.class).isThrownBy(action);
  }
}
