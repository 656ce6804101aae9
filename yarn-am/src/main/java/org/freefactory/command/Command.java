package org.freefactory.command;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;

/**
 * One run of a program for a step, in a working directory that holds only the shared inputs.
 *
 * <p>Standard output goes to a local file, not a pipe, so a child that keeps it open can neither
 * hold the step up nor cut its output short. Standard error goes to the step's log.
 */
public final class Command {
  /** The output file of what programs print, where nothing else names it. */
  public static final String STANDARD_OUTPUT = "stdout";

  /** {@code EX_DATAERR} of sysexits.h. */
  private static final int PERMANENT_FAILURE = 65;

  /** How long background children get to finish once the program has exited. */
  private static final Duration GRACE = Duration.ofSeconds(1);

  /** More processor time than an idle process uses in half of the grace. */
  private static final Duration AT_WORK = Duration.ofMillis(50);

  /** When YARN stops a container, its signal reaches the command just before the worker. */
  private static final Duration SIGNAL_LEAD = Duration.ofMillis(300);

  private final Step step;
  private final Path work;
  private final Path out;
  private final Path stdout;
  private final Map<String, String> environment = new HashMap<>();

  /** Prepares the directories, and the variables that every program gets. */
  public Command(Step step) throws IOException {
    this.step = step;
    // Always new ones: a process that escaped an earlier attempt may still be in that one's.
    work = Files.createDirectory(step.directory().resolve("work"));
    out = Files.createDirectory(step.directory().resolve("out"));
    stdout = step.directory().resolve("stdout");
    set("MR_INPUT", step.input());
    set("MR_LEVEL", step.level());
    set("MR_OUT", out);
    for (Map.Entry<String, Path> shared : step.shared().entrySet()) {
      Files.createSymbolicLink(work.resolve(shared.getKey()), shared.getValue());
      set("MR_WITH_" + shared.getKey().toUpperCase(Locale.ROOT), shared.getValue());
    }
  }

  /** The program's working directory. */
  public Path directory() {
    return work;
  }

  /** Sets an environment variable. */
  public void set(String name, Object value) {
    environment.put(name, value.toString());
  }

  /**
   * Runs the program to its end, then ends whatever it left running. Closes {@code stdin}.
   *
   * @throws IOException unless it exited with 0, and its input could be read as far as it wanted
   * @throws InterruptedException once the program has been killed
   */
  public void run(List<String> arguments, InputStream stdin)
      throws IOException, InterruptedException {
    int status;
    try (stdin;
        StateWatch state = new StateWatch(step);
        Family family = start(arguments, state.file())) {
      Pump input = Pump.start(stdin, family.head().getOutputStream());
      Pump errors = Pump.start(family.head().getErrorStream(), step.log());
      while (!family.head().waitFor(1, TimeUnit.SECONDS)) {
        state.save(family);
      }
      status = family.head().exitValue();
      // A signal may have come in the middle of a write.
      if (status > 0 && status < 128) {
        state.saveIfReplaced(family);
      }
      input.checkSource();
      if (status == 0) {
        endLeftovers(family);
      }
      family.kill();
      errors.await(GRACE);
    }
    if (status == 128 + 15 || status == 128 + 9) {
      Thread.sleep(SIGNAL_LEAD.toMillis());
    }
    if (status == PERMANENT_FAILURE) {
      throw new PermanentFailureException(explain(status));
    } else if (status != 0) {
      throw new IOException(explain(status));
    }
  }

  private Family start(List<String> arguments, Path state) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(arguments).directory(work.toFile()).redirectOutput(stdout.toFile());
    builder.environment().putAll(environment);
    builder.environment().put("MR_STATE", state.toString());
    return Family.start(builder);
  }

  /** An idle child is just killed. To kill one at work would be to keep half of its output. */
  private void endLeftovers(Family family) throws IOException, InterruptedException {
    if (family.awaitEnd(GRACE.dividedBy(2))) {
      return;
    }
    long printed = Files.size(stdout);
    Duration processorTime = family.processorTime();
    if (family.awaitEnd(GRACE.dividedBy(2))) {
      return;
    }
    if (Files.size(stdout) != printed
        || family.processorTime().minus(processorTime).compareTo(AT_WORK) > 0
        || family.hasFileOpenIn(out.toRealPath())) {
      throw new IOException(
          "a background process was still at work after the command had ended. End the script"
              + " with 'wait'");
    }
    step.log().println("[ff: killed the processes that the command left running]");
  }

  private static String explain(int status) {
    String meaning =
        switch (status) {
          case PERMANENT_FAILURE -> ", which asks for no further attempt";
          case 126 -> ": the command is not executable";
          case 127 -> ": a command was not found on that host";
          case 137 -> ": killed by SIGKILL. If it ran out of memory, raise --memory";
          case 141 ->
              ": SIGPIPE. A command in a pipeline wrote to one that had stopped reading, such as"
                  + " head, and pipefail counts that as a failure. If it is meant, start the script"
                  + " with 'set +o pipefail'";
          default -> status > 128 && status < 160 ? ": killed by signal " + (status - 128) : "";
        };
    return "exit status " + status + meaning;
  }

  /** Whether the program wrote anything to standard output. */
  public boolean printed() throws IOException {
    return Files.size(stdout) > 0;
  }

  /** Makes standard output a file of the step's output. */
  public void keepStandardOutput(String path) throws IOException {
    try (OutputStream file = step.create(path)) {
      if (printed()) {
        Files.copy(stdout, file);
      }
    }
  }

  /** Adds what is under {@code MR_OUT} to the step's output. Returns whether there was anything. */
  public boolean keepOutputDirectory() throws IOException {
    return new OutputDirectory(step).add(out);
  }
}
