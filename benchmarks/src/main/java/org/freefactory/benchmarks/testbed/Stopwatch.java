package org.freefactory.benchmarks.testbed;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Times work on a settled testbed. */
public final class Stopwatch {
  /** A command's measurement, and what it printed. */
  public record Timed(Measurement measurement, Command.Output output) {}

  private interface Action {
    void run(Consumer<ProcessHandle> client) throws IOException, InterruptedException;
  }

  private final Testbed bed;
  private boolean watchesMemory;

  Stopwatch(Testbed bed) {
    this.bed = bed;
  }

  /** Also measures memory from now on, which takes a little of the processor. */
  public void watchMemory() {
    watchesMemory = true;
  }

  /** Times the work that a client has prepared. */
  public Measurement time(FileClient client) throws IOException, InterruptedException {
    return measure(
        watch -> {
          watch.accept(client.process());
          client.run();
        });
  }

  /** Times a program's answer to a line. */
  public Timed time(Conversation program, String line) throws IOException, InterruptedException {
    List<String> answer = new ArrayList<>();
    Measurement measurement = measure(watch -> answer.add(program.ask(line)));
    return new Timed(measurement, new Command.Output(answer.get(0), ""));
  }

  /** Times a command from its start to its end. */
  public Timed time(Command command) throws IOException, InterruptedException {
    List<Command.Output> output = new ArrayList<>();
    Measurement measurement = measure(watch -> output.add(command.run(watch)));
    return new Timed(measurement, output.get(0));
  }

  private Measurement measure(Action action) throws IOException, InterruptedException {
    bed.settle();
    try (MemoryWatch memory = new MemoryWatch()) {
      if (watchesMemory) {
        memory.start(bed.keep());
      }
      long sent = loopbackBytes();
      long start = System.nanoTime();
      action.run(memory::client);
      double seconds = (System.nanoTime() - start) / 1e9;
      return new Measurement(seconds, loopbackBytes() - sent, memory.peak());
    }
  }

  private static long loopbackBytes() throws IOException {
    return Long.parseLong(
        Files.readString(Path.of("/sys/class/net/lo/statistics/tx_bytes")).strip());
  }
}
