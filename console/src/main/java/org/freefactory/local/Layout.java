package org.freefactory.local;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;

/**
 * The shape of the cluster, which it keeps from one start to the next.
 *
 * @param servers the number of block servers
 * @param separate whether each server has a process of its own
 * @param ports by {@link Part#port}
 */
record Layout(int servers, boolean separate, Map<String, Integer> ports) {
  static final String HOST = "127.0.0.1";
  static final Layout FIRST = new Layout(3, false, Map.of());

  private static final int FORMAT = 1;
  private static final String PORT = "port.";

  Layout {
    if (servers < 1 || servers > LocalCluster.MAX_SERVERS) {
      throw new IllegalArgumentException("there cannot be " + servers + " block servers");
    }
    ports = Map.copyOf(ports);
  }

  List<Part> parts() {
    List<Part> parts = new ArrayList<>();
    for (Role role : Role.values()) {
      if (role != Role.KEEP) {
        parts.add(Part.of(role));
        continue;
      }
      for (int number = 1; number <= servers; number++) {
        parts.add(new Part(role, number));
      }
    }
    return parts;
  }

  /**
   * Returns the processes, each after those that it depends on. YARN's two never share one, since
   * their web pages are routed through the same static field.
   */
  List<Daemon> daemons() {
    List<Daemon> daemons = new ArrayList<>();
    List<Part> together =
        parts().stream().filter(part -> !separate && part.role().isStorage()).toList();
    if (!together.isEmpty()) {
      daemons.add(new Daemon("storage", together));
    }
    parts().stream()
        .filter(part -> !together.contains(part))
        .forEach(part -> daemons.add(new Daemon(part.name(), List.of(part))));
    return daemons;
  }

  /** Returns {@code host:port}. */
  String address(Part part, String use) {
    return HOST + ":" + ports.get(part.port(use));
  }

  static Optional<Layout> read(Path file) throws IOException {
    if (!Files.exists(file)) {
      return Optional.empty();
    }
    Properties values = new Properties();
    try (Reader reader = Files.newBufferedReader(file)) {
      values.load(reader);
      int format = Integer.parseInt(values.getProperty("format", ""));
      if (format > FORMAT) {
        throw new IOException(
            "%s has format %d, from a newer Free Factory; this one reads format %d"
                .formatted(file, format, FORMAT));
      }
      Map<String, Integer> ports = new HashMap<>();
      for (String name : values.stringPropertyNames()) {
        if (name.startsWith(PORT)) {
          ports.put(name.substring(PORT.length()), Integer.valueOf(values.getProperty(name)));
        }
      }
      return Optional.of(
          new Layout(
              Integer.parseInt(values.getProperty("servers", "")),
              Boolean.parseBoolean(values.getProperty("separate")),
              ports));
    } catch (IllegalArgumentException e) {
      throw new IOException(
          file + " is damaged (" + e.getMessage() + "). It holds no data: delete it.", e);
    }
  }

  void write(Path file) throws IOException {
    AtomicFile.write(
        file,
        "format=%s\nservers=%s\nseparate=%s\n".formatted(FORMAT, servers, separate)
            + new TreeMap<>(ports)
                .entrySet().stream().map(port -> PORT + port + "\n").collect(joining()));
  }
}
