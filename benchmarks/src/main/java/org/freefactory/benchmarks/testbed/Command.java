package org.freefactory.benchmarks.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A program to run, with additions to its environment. */
public record Command(List<String> words, Map<String, String> environment) {
  static final Duration LIMIT = Duration.ofMinutes(10);
  private static final int LINES_OF_ERROR = 25;

  /** What a command has printed. */
  public record Output(String out, String err) {}

  public static Command of(Object... words) {
    return new Command(List.of(), Map.of()).with(words);
  }

  /** Returns the Java of this JVM, with the options that Hadoop's own script gives. */
  public static Command java() {
    return of(
        Path.of(System.getProperty("java.home"), "bin", "java"),
        "-Djava.net.preferIPv4Stack=true",
        "--add-opens=java.base/java.lang=ALL-UNNAMED");
  }

  public Command with(Object... more) {
    return new Command(
        Stream.concat(words.stream(), Stream.of(more).map(String::valueOf)).toList(), environment);
  }

  public Command withVariable(String name, Object value) {
    Map<String, String> more = new HashMap<>(environment);
    more.put(name, value.toString());
    return new Command(words, more);
  }

  /**
   * Runs it to its end.
   *
   * @throws IOException if it fails, with the end of what it said
   */
  public Output run() throws IOException, InterruptedException {
    return run(process -> {});
  }

  Output run(Consumer<ProcessHandle> started) throws IOException, InterruptedException {
    Path out = Files.createTempFile("ff-bench", ".out");
    Path err = Files.createTempFile("ff-bench", ".err");
    try {
      Process process = builder().redirectOutput(out.toFile()).redirectError(err.toFile()).start();
      try {
        process.getOutputStream().close();
        started.accept(process.toHandle());
        if (!process.waitFor(LIMIT.toSeconds(), TimeUnit.SECONDS)) {
          throw failure("did not end", err);
        }
      } finally {
        kill(process);
      }
      if (process.exitValue() != 0) {
        throw failure("failed", err.toFile().length() > 0 ? err : out);
      }
      return new Output(text(out), text(err));
    } finally {
      Files.delete(out);
      Files.delete(err);
    }
  }

  /** No variable of the caller's may lead a command to another cluster. */
  public ProcessBuilder builder() {
    ProcessBuilder builder = new ProcessBuilder(words);
    builder.environment().keySet().removeIf(name -> name.matches("(HADOOP|YARN|SPARK)_.*"));
    builder.environment().putAll(environment);
    return builder;
  }

  IOException failure(String what, Path log) throws IOException {
    List<String> lines =
        text(log).lines().filter(line -> !line.startsWith("\tat org.apache.")).toList();
    List<String> last = lines.subList(Math.max(0, lines.size() - LINES_OF_ERROR), lines.size());
    return new IOException(
        "A command %s: %s\n%s".formatted(what, String.join(" ", words), String.join("\n", last)));
  }

  static void kill(Process process) {
    if (process.isAlive()) {
      List<ProcessHandle> descendants = process.descendants().toList();
      process.destroyForcibly().onExit().join();
      descendants.forEach(ProcessHandle::destroyForcibly);
    }
  }

  private static String text(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }
}
