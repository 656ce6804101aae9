package org.freefactory.blockserver;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;

/** A test's class run as a process, with a heap of its own and settings as its arguments. */
record ChildJvm(Process process, Path log) implements AutoCloseable {
  /** A block server that lives until its parent's end of the pipe closes. */
  static final class Serve {
    public static void main(String[] settings) throws IOException {
      BlockServer server = BlockServer.start(configuration(settings));
      System.in.readAllBytes();
      server.close();
    }
  }

  static ChildJvm start(Class<?> main, String heap, Path directory, String... settings)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        List.of("-Xmx" + heap, "-XX:+ExitOnOutOfMemoryError", "-Djava.io.tmpdir=" + directory));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(settings));
    Path log = Files.createTempFile(directory, main.getSimpleName(), ".log");
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    return new ChildJvm(builder.redirectOutput(log.toFile()).start(), log);
  }

  static ChildJvm serve(BlockCluster cluster, String id, Path directory) throws IOException {
    return start(
        Serve.class,
        "256m",
        directory,
        "keep.controllers=" + cluster.controller(),
        "keep.server.id=" + id,
        "keep.server.volumes=" + cluster.volume(id));
  }

  static Configuration configuration(String[] settings) {
    Configuration configuration = new Configuration();
    BlockCluster.apply(configuration, settings);
    return configuration;
  }

  String output() throws IOException {
    return Files.readString(log);
  }

  /** As {@code kill -9} does. */
  void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    kill();
  }
}
