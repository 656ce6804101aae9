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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.freefactory.command.Command;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;
import org.freefactory.text.Printable;

/**
 * The function behind {@code ff exec}. {@link ExecPlan} has the steps that queue; this runs the
 * command.
 */
public final class Exec implements StepFunction {
  public static final String NAME = "exec";

  /** No argument can have a zero byte in it, so that separates them in {@link #COMMAND}. */
  public static final String SEPARATOR = "\0";

  public static final Knob EACH =
      Knob.choice("each", List.of("file", "directory", "line", "segment"), "What a step is given.");

  public static final Knob SCRIPT = Knob.optional("script", "", "A script for bash.");

  public static final Knob COMMAND =
      Knob.optional("command", "", "Without a script, the program and its arguments.");

  public static final Knob GLOB = Knobs.GLOB;

  public static final Knob PAIR =
      Knob.optional("pair", "", "Patterns with *, for files that go to one step together.");

  public static final Knob COLLECT =
      Knob.optional("collect", "", "The one file for all standard output, if any.");

  public static final Knob LOCAL = Knobs.flag("local", "Whether the input is also put in MR_FILE.");

  public static final Knob SEGMENT_BYTES = Knobs.SEGMENT_BYTES;

  public static final Knob RECORDS =
      Knob.optional("records", "lines", "Where segments may end: " + ExecPlan.FORMATS + ".");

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
    return List.of(EACH, SCRIPT, COMMAND, GLOB, PAIR, COLLECT, LOCAL, SEGMENT_BYTES, RECORDS);
  }

  @Override
  public void run(Step step) throws IOException, InterruptedException {
    if (step.level() == 0) {
      try {
        checkKnobs(step.knobs());
      } catch (IllegalArgumentException e) {
        throw new PermanentFailureException(String.valueOf(e.getMessage()), e);
      }

      new ExecPlan(step).queueSteps();
    } else if (step.level() == 1 && EACH.from(step).equals("segment")) {
      new ExecPlan(step).queueSegments();
    } else {
      runCommand(step);
    }
  }

  /** Refuses knobs that do not go together, in the words of {@code ff exec}. */
  @Override
  public void checkKnobs(Map<String, String> knobs) {
    Predicate<Knob> given =
        knob -> !knob.defaultValue().orElseThrow().equals(knobs.get(knob.name()));
    String each = knobs.getOrDefault(EACH.name(), "");
    if (given.test(SCRIPT) == given.test(COMMAND)) {
      throw new IllegalArgumentException("Give either --sh SCRIPT, or -- and a command");
    }
    if (given.test(LOCAL) && each.equals("line")) {
      throw new IllegalArgumentException(
          "A line has no local path, so --local cannot go with --each line");
    }
    if ((given.test(SEGMENT_BYTES) || given.test(RECORDS)) && !each.equals("segment")) {
      throw new IllegalArgumentException(
          (given.test(RECORDS) ? "--records" : "--segment-size") + " needs --each segment");
    }
    if (given.test(PAIR) && !each.equals("file") && !each.equals("segment")) {
      throw new IllegalArgumentException("--pair needs --each file or --each segment");
    }
    ExecPlan.segments(knobs.getOrDefault(RECORDS.name(), ""), List.of());
    Mates.of(knobs);
    String collect = knobs.getOrDefault(COLLECT.name(), "");
    try {
      if (!collect.isEmpty()) {
        KeepPaths.checkNameLength(TreePath.parse(collect).name());
      }
    } catch (IllegalArgumentException | IllegalStateException | IOException e) {
      throw new IllegalArgumentException(
          "--collect " + Printable.of(collect) + ": " + e.getMessage(), e);
    }
  }

  private static void runCommand(Step step) throws IOException, InterruptedException {
    boolean line = EACH.from(step).equals("line");
    boolean branch = !line && step.input().endsWith(ExecPlan.BRANCH);
    String input = branch ? step.input().substring(0, step.input().length() - 1) : step.input();
    Command command = Command.of(step);
    command.set("MR_INPUT", input);
    List<String> arguments = arguments(step, command, input);
    Mates mates = Mates.of(step.knobs());
    List<InputFile> files = mates.arePaired() ? mates.groups(step.files()).get(0) : step.files();
    if (mates.arePaired() || Knobs.isSet(LOCAL, step)) {
      fetch(step);
      Path root = Path.of("..", "in");
      Map<String, String> paths = new LinkedHashMap<>(Map.of("", input));
      for (int i = 0; mates.arePaired() && i < files.size(); i++) {
        paths.put(Integer.toString(i + 1), files.get(i).path());
      }
      paths.forEach(
          (number, path) -> {
            String local = root.resolve(path).normalize().toString();
            command.set(number.isEmpty() ? "MR_FILE" : "MR_FILE_" + number, local);
            if (SCRIPT.from(step).isEmpty()) {
              Collections.replaceAll(arguments, "{" + number + "}", local);
            }
          });
    }
    command.run(
        arguments,
        line
            ? new ByteArrayInputStream((input + "\n").getBytes(UTF_8))
            : new Concatenation(mates.arePaired() ? files.subList(0, 1) : files));

    // The segments of one file may write the same paths.
    String group = EACH.from(step).equals("segment") ? input : "";
    // A command that only makes files should not leave an empty one beside them.
    if (!command.keepOutputDirectory(group) || command.printed()) {
      command.keepStandardOutput(outputPath(step, line, branch));
    }
  }

  private static List<String> arguments(Step step, Command command, String input) {
    String script = SCRIPT.from(step);
    return new ArrayList<>(
        script.isEmpty()
            ? List.of(COMMAND.from(step).split(SEPARATOR, -1))
            : command.script(script, input));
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
  private static void fetch(Step step) throws IOException {
    Path root = step.directory().resolve("in");
    for (InputFile file : step.files()) {
      Path copy = root.resolve(file.path());
      Files.createDirectories(copy.getParent());
      try (InputStream in = file.open()) {
        Files.copy(in, copy);
      }
      Files.setPosixFilePermissions(copy, PosixFilePermissions.fromString("r--r--r--"));
    }
  }
}
