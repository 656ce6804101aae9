package org.freefactory.launch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;

/**
 * Fetches a runtime from block servers into a node's cache. It is alone in its jar, so it may use
 * only the JDK, and no nested class.
 *
 * <p>Its argument is the directory to make. The variable {@code FF_RUNTIME_PLAN} has a word for
 * each segment of the runtime's zip file: {@code locator,offset,length,server,server...}. YARN
 * copies the environment into a log, so the secrets come among the container's credentials: after
 * the line {@link #ERRAND} there is one each for the controllers, the user, their token, the
 * trusted certificates, and the request for the runtime's status.
 */
public final class Bootstrap {
  static final String PLAN = "FF_RUNTIME_PLAN";

  private static final Duration KEPT_UNUSED = Duration.ofDays(30);
  private static final int TIMEOUT_MILLIS = 20_000;

  static final String ERRAND = "free-factory bootstrap errand 1";
  private static final int ROUNDS = 30;

  private final String[] controllers;
  private final String user;
  private final String token;
  private final String request;
  private final SSLSocketFactory tls;

  Bootstrap(byte[] credentials) throws IOException, GeneralSecurityException {
    String text = new String(credentials, ISO_8859_1);
    String[] lines = text.substring(text.indexOf(ERRAND + "\n")).split("\n", 7);
    controllers = lines[1].split(",", -1);
    user = lines[2];
    token = lines[3];
    tls = lines[4].isEmpty() ? HttpsURLConnection.getDefaultSSLSocketFactory() : trusting(lines[4]);
    request = lines[5];
  }

  private static SSLSocketFactory trusting(String certificates)
      throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
    store.load(null, null);
    for (String text : certificates.split(",", -1)) {
      store.setCertificateEntry(
          "trusted-" + store.size(),
          CertificateFactory.getInstance("X.509")
              .generateCertificate(new ByteArrayInputStream(Base64.getDecoder().decode(text))));
    }
    TrustManagerFactory trust =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return context.getSocketFactory();
  }

  public static void main(String[] arguments)
      throws IOException, GeneralSecurityException, InterruptedException {
    new Bootstrap(Files.readAllBytes(Path.of(System.getenv("HADOOP_TOKEN_FILE_LOCATION"))))
        .install(Path.of(arguments[0]), System.getenv(PLAN));
  }

  /** Makes the directory, whole or not at all, unless another process has done so. */
  void install(Path runtime, String plan)
      throws IOException, NoSuchAlgorithmException, InterruptedException {
    try (FileChannel lock = FileChannel.open(runtime.resolveSibling("lock"), CREATE, WRITE)) {
      lock.lock();
      if (Files.exists(runtime.resolve("arguments"))) {
        return;
      }
      String pass = find("\"pass\":\"", call("servers", "{}"));
      String status = call("status", request);
      Path partial = runtime.resolveSibling("partial");
      delete(partial);
      delete(runtime);
      deleteUnused(runtime.resolveSibling("."));
      Path zip = Files.createDirectory(partial).resolve("runtime.zip");
      try (FileChannel out = FileChannel.open(zip, CREATE, WRITE)) {
        for (String segment : plan.split(" ", -1)) {
          append(List.of(segment.split(",", -1)), pass, status, out);
        }
      }
      unpack(zip, partial, runtime);
      Files.delete(zip);
      // After a power cut, the directory must not be there with files that are empty.
      try (Stream<Path> written = Files.walk(partial)) {
        for (Path path : written.toList()) {
          try (FileChannel file = FileChannel.open(path)) {
            file.force(true);
          }
        }
      }
      Files.move(partial, runtime);
    }
  }

  /** Returns the JSON reply of whichever controller is active. */
  private String call(String name, String json) throws IOException, InterruptedException {
    Map<String, String> problems = new TreeMap<>();
    for (int round = 0; round < ROUNDS; round++) {
      for (String controller : controllers) {
        HttpURLConnection connection = connect(controller, "/v1/" + name + "?user.name=" + user);
        int status = HttpURLConnection.HTTP_UNAVAILABLE;
        try {
          connection.setRequestProperty("Content-Type", "application/json");
          if (!token.isEmpty()) {
            connection.setRequestProperty("Authorization", "Bearer " + token);
          }
          connection.setDoOutput(true);
          connection.getOutputStream().write(json.getBytes(ISO_8859_1));
          status = connection.getResponseCode();
          return new String(connection.getInputStream().readAllBytes(), ISO_8859_1);
        } catch (IOException e) {
          problems.put(controller, e.toString());
          round = status / 100 == 4 ? ROUNDS : round;
        }
      }
      Thread.sleep(1000);
    }
    throw new IOException("Cannot ask a controller for the runtime: " + problems);
  }

  /** Returns what follows some text in a reply, up to the next quote. */
  private static String find(String before, String json) throws IOException {
    int start = json.indexOf(before);
    if (start < 0) {
      throw new IOException("The controller's reply lacks " + before);
    }
    return json.substring(start + before.length(), json.indexOf('"', start + before.length()));
  }

  private void append(List<String> segment, String pass, String status, FileChannel out)
      throws IOException, NoSuchAlgorithmException {
    String locator = segment.get(0);
    String signed = locator + "+" + find(locator + "+", status);
    long start = out.position();
    StringBuilder problems = new StringBuilder("Cannot fetch block " + locator + " of the runtime");
    for (String server : segment.subList(3, segment.size())) {
      MessageDigest md5 = MessageDigest.getInstance("MD5");
      try (InputStream in = new DigestInputStream(open(server, signed, pass), md5)) {
        // Skipping would leave bytes out of the digest.
        in.readNBytes(Integer.parseInt(segment.get(1)));
        in.transferTo(Channels.newOutputStream(out));
        if (locator.startsWith(HexFormat.of().formatHex(md5.digest()))) {
          out.truncate(start + Integer.parseInt(segment.get(2)));
          return;
        }
        throw new IOException("the bytes do not match their MD5");
      } catch (IOException e) {
        problems
            .append("\n  ")
            .append(server)
            .append(": ")
            .append(e.toString().replace(signed, locator));
        out.truncate(start);
      }
    }
    throw new IOException(problems.toString());
  }

  private InputStream open(String server, String locator, String pass) throws IOException {
    HttpURLConnection connection = connect(server, "/" + locator);
    connection.setRequestProperty("Keep-Pass", pass);
    return connection.getInputStream();
  }

  private HttpURLConnection connect(String server, String path) throws IOException {
    HttpURLConnection connection =
        (HttpURLConnection) URI.create(server).resolve(path).toURL().openConnection(Proxy.NO_PROXY);
    if (connection instanceof HttpsURLConnection secure) {
      secure.setSSLSocketFactory(tls);
    }
    connection.setInstanceFollowRedirects(false);
    connection.setConnectTimeout(TIMEOUT_MILLIS);
    connection.setReadTimeout(TIMEOUT_MILLIS);
    return connection;
  }

  /** Writes the jars, and a file of arguments for {@code java} that lists them in order. */
  private static void unpack(Path zip, Path partial, Path runtime) throws IOException {
    List<String> classPath = new ArrayList<>();
    try (ZipFile jars = new ZipFile(zip.toFile())) {
      for (ZipEntry jar : Collections.list(jars.entries())) {
        String name = new File(jar.getName()).getName();
        try (InputStream in = jars.getInputStream(jar)) {
          Files.copy(in, partial.resolve(name));
        }
        classPath.add(runtime.resolve(name).toString().replaceAll("[\\\\\"]", "\\\\$0"));
      }
    }
    Files.writeString(partial.resolve("arguments"), "-cp \"" + String.join(":", classPath) + "\"");
  }

  private static void deleteUnused(Path cache) throws IOException {
    Instant limit = Instant.now().minus(KEPT_UNUSED);
    try (Stream<Path> runtimes = Files.list(cache)) {
      for (Path runtime : runtimes.toList()) {
        Path stamp = runtime.resolve("used");
        if (Files.exists(stamp) && Files.getLastModifiedTime(stamp).toInstant().isBefore(limit)) {
          delete(runtime);
        }
      }
    }
  }

  private static void delete(Path directory) throws IOException {
    if (Files.exists(directory)) {
      try (Stream<Path> paths = Files.walk(directory)) {
        for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }
  }
}
