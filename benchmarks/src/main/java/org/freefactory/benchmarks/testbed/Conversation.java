package org.freefactory.benchmarks.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** A running program that answers each line with a line. */
public final class Conversation implements Closeable {
  private final Command command;
  private final Path log;
  private final Process process;
  private final BufferedReader answers;

  Conversation(Command command, Path log) throws IOException {
    this.command = command;
    this.log = log;
    process = command.builder().redirectError(log.toFile()).start();
    answers = process.inputReader(UTF_8);
  }

  /** Fails if the program ends, or does not answer in time. */
  public String ask(String line) throws IOException {
    Future<?> watchdog =
        CompletableFuture.runAsync(
            this::close,
            CompletableFuture.delayedExecutor(Command.LIMIT.toSeconds(), TimeUnit.SECONDS));
    String answer;
    try {
      process.getOutputStream().write((line + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
      answer = answers.readLine();
    } catch (IOException ended) {
      answer = null;
    } finally {
      watchdog.cancel(false);
    }
    if (answer == null) {
      throw command.failure("gave no answer to '" + line + "'", log);
    }
    return answer;
  }

  ProcessHandle process() {
    return process.toHandle();
  }

  @Override
  public void close() {
    Command.kill(process);
  }
}
