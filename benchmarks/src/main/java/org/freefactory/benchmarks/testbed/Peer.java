package org.freefactory.benchmarks.testbed;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * A peer's jars, and our programs for it, from a directory of {@code benchmarks/peers}. Maven
 * fetches them when a row first needs them, so the ordinary build does not.
 */
public record Peer(Path built) {
  private static final String COPY_JARS =
      "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies";

  static Peer build(Path root, String name) throws IOException, InterruptedException {
    Path source = root.resolve("benchmarks/peers").resolve(name);
    Peer peer = new Peer(root.resolve("benchmarks/target/peers").resolve(name));
    Path mark = peer.built.resolve("built");
    List<Path> files = Directories.list(source);
    // A missing file's time is zero.
    if (files.stream().anyMatch(f -> f.toFile().lastModified() > mark.toFile().lastModified())) {
      System.err.println("Fetching the jars of " + name);
      Directories.delete(peer.built);
      Command.of("mvn", "-B", "-q", "-f", source.resolve("pom.xml"), COPY_JARS)
          .with("-DincludeScope=runtime", "-Dmdep.stripVersion", "-Dmdep.prependGroupId")
          .with("-DoutputDirectory=" + peer.built.resolve("lib"))
          .run();
      Command.of(Path.of(System.getProperty("java.home"), "bin", "javac"), "-proc:none")
          .with("-cp", peer.classPath(), "-d", peer.built.resolve("classes"))
          .with(files.stream().filter(file -> file.toString().endsWith(".java")).toArray())
          .run();
      Files.createFile(mark);
    }
    return peer;
  }

  public String classPath() {
    return built.resolve("lib/*") + File.pathSeparator + built.resolve("classes");
  }

  public Path jar(String group, String artifact) {
    return built.resolve("lib").resolve(group + "." + artifact + ".jar");
  }
}
