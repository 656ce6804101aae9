package org.freefactory.console.data;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.freefactory.manifest.Md5;

/** A local folder to fill and compare. Names go through URIs, so that any locale will do. */
record Folder(Path root) {
  static byte[] randomBytes(long seed, int size) {
    byte[] bytes = new byte[size];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  Path path(String relative) {
    String spelled = HexFormat.of().withPrefix("%").formatHex(relative.getBytes(UTF_8));
    return Path.of(URI.create(root.toUri() + spelled.replace("%2f", "/")));
  }

  Path write(String relative, String text) throws IOException {
    return write(relative, text.getBytes(UTF_8));
  }

  Path write(String relative, byte[] bytes) throws IOException {
    Files.createDirectories(path(relative).getParent());
    return Files.write(path(relative), bytes);
  }

  /** Every entry, hidden ones too, with the digest of its bytes. */
  Map<String, String> contents() throws IOException {
    Map<String, String> contents = new TreeMap<>();
    for (Path path : walk()) {
      contents.put(
          relative(path),
          Files.isDirectory(path) ? "" : Md5.of(Files.readAllBytes(path)).toString());
    }
    return contents;
  }

  Map<String, String> timesAndExecuteBits() throws IOException {
    Map<String, String> attributes = new TreeMap<>();
    for (Path path : walk()) {
      attributes.put(
          relative(path),
          Files.getLastModifiedTime(path).toMillis() + " " + Files.isExecutable(path));
    }
    return attributes;
  }

  private Iterable<Path> walk() throws IOException {
    try (Stream<Path> paths = Files.walk(root)) {
      return paths.toList();
    }
  }

  private String relative(Path path) {
    return root.toUri().relativize(path.toUri()).getPath();
  }

  @Override
  public String toString() {
    return root.toString();
  }
}
