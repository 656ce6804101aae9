package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.freefactory.command.Command;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** The function behind {@code ff exec}. {@link ExecPlan} is its first step; this is each other. */
public final class Exec implements StepFunction {
  public static final String NAME = "exec";

  /** No argument can have a zero byte in it, so that separates them in {@link #COMMAND}. */
  public static final String SEPARATOR = "\0";

  public static final Knob EACH =
      Knob.choice("each", List.of("file", "directory", "line", "segment"), "What a step is given.");

  public static final Knob SCRIPT = Knob.optional("script", "", "A script for bash.");

  public static final Knob COMMAND =
      Knob.optional("command", "", "Without a script, the program and its arguments.");

  public static final Knob GLOB = Knob.optional("glob", "", "Which files to take; empty is all.");

  public static final Knob COLLECT =
      Knob.optional("collect", "", "The one file for all standard output, if any.");

  public static final Knob LOCAL =
      Knob.choice("local", List.of("false", "true"), "Whether the input is also put in MR_FILE.");

  public static final Knob SEGMENT_BYTES =
      Knob.optional("segment_bytes", "0", "The size of a segment; 0 suits it to the file.");

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String description() {
    return "Runs a command on each file, directory, line or segment. See 'ff exec --help'.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(EACH, SCRIPT, COMMAND, GLOB, COLLECT, LOCAL, SEGMENT_BYTES);
  }

  @Override
  public void run(Step step) throws IOException, InterruptedException {
    if (SCRIPT.from(step).isEmpty() && COMMAND.from(step).isEmpty()) {
      throw new PermanentFailureException("exec needs a script or a command");
    }
    if (step.level() == 0) {
      new ExecPlan(step).queueSteps();
    } else {
      runCommand(step);
    }
  }

  private static void runCommand(Step step) throws IOException, InterruptedException {
    boolean line = EACH.from(step).equals("line");
    boolean branch = !line && step.input().endsWith(ExecPlan.BRANCH);
    String input = branch ? step.input().substring(0, step.input().length() - 1) : step.input();
    Command command = new Command(step);
    command.set("MR_INPUT", input);
    List<String> arguments = arguments(step, input);
    if (Boolean.parseBoolean(LOCAL.from(step))) {
      // An absolute path would name the container, and tools repeat their arguments in their
      // output.
      Path local = command.directory().relativize(fetch(step).resolve(input).normalize());
      command.set("MR_FILE", local);
      if (SCRIPT.from(step).isEmpty()) {
        Collections.replaceAll(arguments, "{}", local.toString());
      }
    }
    command.run(
        arguments,
        line
            ? new ByteArrayInputStream((input + "\n").getBytes(UTF_8))
            : new Concatenation(step.files()));

    // A command that only makes files should not leave an empty one beside them.
    if (!command.keepOutputDirectory() || command.printed()) {
      command.keepStandardOutput(outputPath(step, line, branch));
    }
  }

  private static List<String> arguments(Step step, String input) {
    String script = SCRIPT.from(step);
    return new ArrayList<>(
        script.isEmpty()
            ? List.of(COMMAND.from(step).split(SEPARATOR, -1))
            : List.of("bash", "-o", "pipefail", "-c", "--", script, "bash", input));
  }

  private static String outputPath(Step step, boolean line, boolean branch) {
    if (!COLLECT.from(step).isEmpty()) {
      return COLLECT.from(step);
    }
    if (line || step.input().equals(ExecPlan.TOP)) {
      return Command.STANDARD_OUTPUT;
    }
    return branch ? step.input() + Command.STANDARD_OUTPUT : step.input();
  }

  /** Makes read-only local copies of the step's files, under their paths. */
  private static Path fetch(Step step) throws IOException {
    Path root = step.directory().resolve("in");
    for (InputFile file : step.files()) {
      Path copy = root.resolve(file.path());
      Files.createDirectories(copy.getParent());
      try (InputStream in = file.open()) {
        Files.copy(in, copy);
      }
      Files.setPosixFilePermissions(copy, PosixFilePermissions.fromString("r--r--r--"));
    }
    return root;
  }
}
