package org.freefactory.launch;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * Fetches a runtime from block servers into a node's cache. It is alone in its jar, so it may use
 * only the JDK, and no nested class.
 *
 * <p>Its argument is the directory to make. The variable {@code FF_RUNTIME_PLAN} has a word for
 * each segment of the runtime's zip file: {@code locator,offset,length,server,server...}.
 */
public final class Bootstrap {
  static final String PLAN = "FF_RUNTIME_PLAN";

  private static final Duration KEPT_UNUSED = Duration.ofDays(30);
  private static final int TIMEOUT_MILLIS = 20_000;

  private Bootstrap() {}

  public static void main(String[] arguments) throws IOException, NoSuchAlgorithmException {
    install(Path.of(arguments[0]), System.getenv(PLAN));
  }

  /** Makes the directory, whole or not at all, unless another process has done so. */
  static void install(Path runtime, String plan) throws IOException, NoSuchAlgorithmException {
    try (FileChannel lock = FileChannel.open(runtime.resolveSibling("lock"), CREATE, WRITE)) {
      lock.lock();
      if (Files.exists(runtime.resolve("arguments"))) {
        return;
      }
      Path partial = runtime.resolveSibling("partial");
      delete(partial);
      delete(runtime);
      deleteUnused(runtime.resolveSibling("."));
      Path zip = Files.createDirectory(partial).resolve("runtime.zip");
      try (FileChannel out = FileChannel.open(zip, CREATE, WRITE)) {
        for (String segment : plan.split(" ", -1)) {
          append(List.of(segment.split(",", -1)), out);
        }
      }
      unpack(zip, partial, runtime);
      Files.delete(zip);
      Files.move(partial, runtime);
    }
  }

  private static void append(List<String> segment, FileChannel out)
      throws IOException, NoSuchAlgorithmException {
    String locator = segment.get(0);
    long start = out.position();
    StringBuilder problems = new StringBuilder("Cannot fetch block " + locator + " of the runtime");
    for (String server : segment.subList(3, segment.size())) {
      MessageDigest md5 = MessageDigest.getInstance("MD5");
      try (InputStream in = new DigestInputStream(open(server, locator), md5)) {
        // Skipping would leave bytes out of the digest.
        in.readNBytes(Integer.parseInt(segment.get(1)));
        in.transferTo(Channels.newOutputStream(out));
        if (locator.startsWith(HexFormat.of().formatHex(md5.digest()))) {
          out.truncate(start + Integer.parseInt(segment.get(2)));
          return;
        }
        throw new IOException("the bytes do not match their MD5");
      } catch (IOException e) {
        problems.append("\n  ").append(server).append(": ").append(e);
        out.truncate(start);
      }
    }
    throw new IOException(problems.toString());
  }

  private static InputStream open(String server, String locator) throws IOException {
    URLConnection connection =
        URI.create(server).resolve("/" + locator).toURL().openConnection(Proxy.NO_PROXY);
    connection.setConnectTimeout(TIMEOUT_MILLIS);
    connection.setReadTimeout(TIMEOUT_MILLIS);
    return connection.getInputStream();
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
