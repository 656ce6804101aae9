package org.freefactory.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.math.NumberUtils;
import org.freefactory.job.wire.OutputFiles;
import org.freefactory.manifest.Tree;
import org.freefactory.reads.ReadRecorder;
import org.freefactory.reads.SeccompListener;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.jspecify.annotations.Nullable;

/**
 * One run of a program for a step, in surroundings that are the same in every attempt: the paths,
 * the variables, the umask and the times of the files that it is given.
 *
 * <p>Its standard streams are pipes. Standard output is collected in a local file, and standard
 * error goes to the step's log.
 */
public final class Command {
  /** The output file of what programs print, where nothing else names it. */
  public static final String STANDARD_OUTPUT = "stdout";

  static final String WORK = "work";
  private static final String OUT = "out";

  /** Where a script's ERR trap notes a failure that a subshell would hide. */
  private static final String FAILURES = ".failures";

  /** Follows the job's own PATH. */
  private static final String SYSTEM_PATH =
      "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

  /** {@code EX_DATAERR} of sysexits.h. */
  private static final int PERMANENT_FAILURE = 65;

  private static final int SIGPIPE_STATUS = 128 + 13;

  /** With less free space than this, a write may have failed in a tool that does not check. */
  private static final long FULL_DISK_BYTES = 1 << 20;

  private static final Duration DISK_CHECK = Duration.ofMillis(100);
  private static final int DISK_CHECKS_A_STATE_CHECK = 10;

  /** When YARN stops a container, its signal reaches the command just before the worker. */
  private static final Duration SIGNAL_LEAD = Duration.ofMillis(300);

  private final Step step;
  private final StepDirectory directory;
  private final @Nullable ReadRecorder recorder;
  private final Path stdout;
  private final Map<String, String> environment = new HashMap<>();
  private final List<String> outputFiles = new ArrayList<>();
  private final List<String> executables = new ArrayList<>();
  private String joinGroup = "";

  /**
   * Prepares the directories, and the variables that every program gets.
   *
   * @param variables the job's own
   * @param recorder null if reads are not to be recorded
   */
  public Command(
      Step step,
      StepDirectory directory,
      Map<String, String> variables,
      @Nullable ReadRecorder recorder)
      throws IOException {
    this.step = step;
    this.directory = directory;
    this.recorder = recorder;
    stdout = directory.real().resolve("." + STANDARD_OUTPUT);
    for (String name : List.of(WORK, OUT, "home", "tmp")) {
      Files.createDirectory(directory.real().resolve(name));
    }
    set("HOME", path("home"));
    set("TMPDIR", path("tmp"));
    set("TZ", "UTC0");
    set("LC_ALL", "C.UTF-8");
    set("SHELL", "/bin/bash");
    // Otherwise the first step to import a module would change the module's directory.
    set("PYTHONDONTWRITEBYTECODE", 1);
    environment.putAll(variables);
    environment.merge(
        "PATH", SYSTEM_PATH, (own, system) -> own.isEmpty() ? system : own + ":" + system);
    set("MR_INPUT", step.input());
    set("MR_LEVEL", step.level());
    set("MR_OUT", path(OUT));
    set("MR_STATE", path(StateWatch.FILE));
  }

  /** Prepares the command of a step that a worker runs. */
  public static Command of(Step step) throws IOException, InterruptedException {
    return ((CommandHost) step).command();
  }

  /** Returns the program's name for a path that is relative to {@link Step#directory}. */
  public Path path(String relative) {
    return directory.visible(relative);
  }

  /** Sets an environment variable. */
  public void set(String name, Object value) {
    environment.put(name, value.toString());
  }

  /** Puts a directory first on the program's PATH. */
  public void prependToPath(Path tools) {
    set("PATH", tools + ":" + environment.get("PATH"));
  }

  /**
   * Shows the node's copy of a collection at a relative path, and returns the program's name for
   * it.
   */
  public Path share(Path copy, String relative) throws IOException, InterruptedException {
    directory.share(copy, relative);
    return path(relative);
  }

  /** Shows the node's copy of a shared input in the working directory. */
  public void addSharedInput(String name, Path copy) throws IOException, InterruptedException {
    Path shared = share(copy, ".with/" + name);
    Files.createSymbolicLink(directory.real().resolve(WORK).resolve(name), shared);
    set("MR_WITH_" + name.toUpperCase(Locale.ROOT), shared);
  }

  /**
   * Returns the arguments that run a script in bash, which stops at the first command that fails.
   */
  public List<String> script(String script, String argument) {
    return BashScript.arguments(script, argument, path(FAILURES));
  }

  /** Quotes a word for a shell. */
  public static String quote(String word) {
    return "'" + word.replace("'", "'\\''") + "'";
  }

  /**
   * Runs the program to its end, with whatever it leaves running. Closes {@code stdin}.
   *
   * @throws IOException unless it exited with 0, its input could be read as far as it wanted, and
   *     all of its output is there
   * @throws InterruptedException once the program has been killed
   */
  public void run(List<String> arguments, InputStream stdin)
      throws IOException, InterruptedException {
    SeccompListener listener = recorder == null ? null : new SeccompListener(recorder);
    List<Future<?>> serving = new ArrayList<>();
    Consumer<Runnable> starter =
        spawn -> serving.add(directory.submit(() -> start(spawn, listener)));
    int status;
    try (stdin;
        StateWatch state = new StateWatch(step);
        OutputStream printed = new FileOutputStream(stdout.toFile())) {
      if (recorder != null && Files.exists(state.file())) {
        recorder.unrecorded("went on from an earlier attempt's $MR_STATE");
      }
      LocalTrees.fixTimesOfStep(directory.real());
      try (Family family = new Family(arguments, environment, directory, starter)) {
        status = supervise(family, stdin, printed, state);
      }
    } finally {
      if (listener != null) {
        listener.stop();
      }
    }
    StepDirectory.await(serving.get(0));
    if (status == 128 + 15 || status == 128 + 9) {
      Thread.sleep(SIGNAL_LEAD.toMillis());
    }
    if (status == SIGPIPE_STATUS) {
      // A consumer that has failed is the cause.
      checkSubshells();
    }
    checkStatus(status, "");
    checkSubshells();
  }

  private static @Nullable Void start(Runnable spawn, @Nullable SeccompListener listener)
      throws IOException {
    if (listener == null) {
      spawn.run();
    } else {
      listener.start(spawn);
      listener.serve();
    }
    return null;
  }

  private int supervise(Family family, InputStream stdin, OutputStream printed, StateWatch state)
      throws IOException, InterruptedException {
    ChildProcess head = family.head();
    Pump output = Pump.from(head.stdout, printed);
    Pump errors = Pump.from(head.stderr, step.log());
    Pump input = Pump.into(stdin, head.stdin);
    BooleanSupplier stateIsOpen = () -> family.hasOpen(directory.opened(StateWatch.FILE));
    OptionalInt exit = head.await(DISK_CHECK);
    for (int round = 1; exit.isEmpty(); round++) {
      checkDisk(output);
      if (round % DISK_CHECKS_A_STATE_CHECK == 0) {
        state.save(stateIsOpen);
      }
      exit = head.await(DISK_CHECK);
    }
    int status = exit.getAsInt();
    // A signal may have come in the middle of a write.
    if (status > 0 && status < 128) {
      state.saveIfReplaced(stateIsOpen);
    }
    checkDisk(output);
    if (status == 0) {
      new BackgroundProcesses(family, head, directory.opened(OUT), step.log())
          .await(() -> checkDisk(output));
    }
    input.checkSource();
    family.kill();
    errors.await(Duration.ofSeconds(1));
    if (status == 0 && !output.await(BackgroundProcesses.PATIENCE)) {
      throw new IOException(
          "a process that could not be found still holds the command's standard output");
    }
    checkDisk(output);
    return status;
  }

  private void checkDisk(Pump output) throws IOException {
    output.checkReceiver();
    if (directory.real().toFile().getUsableSpace() < FULL_DISK_BYTES) {
      throw new IOException("No space left on the node's disk, at " + directory.real());
    }
  }

  private void checkSubshells() throws IOException {
    Path failures = directory.real().resolve(FAILURES);
    if (failures.toFile().exists()) {
      String[] first = new String(Files.readAllBytes(failures), UTF_8).split("[ ]", 2);
      checkStatus(
          NumberUtils.toInt(first[0], 1),
          " in a subshell, at or before '"
              + StringUtils.substringBefore(first[first.length - 1], '\0')
                  .replace("ff_exit $ff_status", "exit")
                  .replace("return $1", "exit")
              + "'");
    }
  }

  private static void checkStatus(int status, String where) throws IOException {
    String meaning =
        switch (status) {
          case PERMANENT_FAILURE -> ", which asks for no further attempt";
          case 126 -> ": the command is not executable";
          case 127 -> ": a command was not found on that host";
          case 137 -> ": killed by SIGKILL. If it ran out of memory, raise --memory";
          case SIGPIPE_STATUS ->
              ": SIGPIPE. A command in a pipeline wrote to one that had stopped reading, such as"
                  + " head, and pipefail counts that as a failure. If it is meant, start the script"
                  + " with 'set +o pipefail'";
          default -> status > 128 && status < 160 ? ": killed by signal " + (status - 128) : "";
        };
    String message = "exit status " + status + where + meaning;
    if (status == PERMANENT_FAILURE) {
      throw new PermanentFailureException(message);
    } else if (status != 0) {
      throw new IOException(message);
    }
  }

  /** Whether the program wrote anything to standard output. */
  public boolean printed() throws IOException {
    return Files.size(stdout) > 0;
  }

  /** Makes standard output a file of the step's output. */
  public void keepStandardOutput(String path) throws IOException {
    if (outputFiles.contains(path)) {
      throw new PermanentFailureException(
          ("the command made $MR_OUT/%s and also printed something, and its standard output has that name too."
                  + " Send messages to standard error (>&2), or add --collect NAME")
              .formatted(path));
    }
    try (OutputStream file = step.create(path)) {
      if (printed()) {
        Files.copy(stdout, file);
      }
    }
  }

  /**
   * Adds what is under {@code MR_OUT} to the step's output. Returns whether there was anything.
   *
   * @param group steps with the same one may write the same path; empty for none
   */
  public boolean keepOutputDirectory(String group) throws IOException, InterruptedException {
    joinGroup = group;
    List<OutputDirectory.Item> items = list(OUT, "MR_OUT");
    for (OutputDirectory.Item item : items) {
      String path = item.path().toString();
      if (item.source() == null) {
        step.include(Tree.EMPTY.add(item.path(), Tree.EMPTY));
        continue;
      }
      try (InputStream in = open(item.source());
          OutputStream file = step.create(path)) {
        in.transferTo(file);
      }
      outputFiles.add(path);
      if (item.executable()) {
        executables.add(path);
      }
    }
    return !items.isEmpty();
  }

  /**
   * Lists the files that the program has left in a directory, for {@link #open}.
   *
   * @param variable what messages call the directory
   * @return by their paths in it; null for an empty directory
   */
  public Map<String, @Nullable Path> files(String relative, String variable)
      throws IOException, InterruptedException {
    Map<String, @Nullable Path> files = new LinkedHashMap<>();
    list(relative, variable).forEach(item -> files.put(item.path().toString(), item.source()));
    return files;
  }

  private List<OutputDirectory.Item> list(String relative, String variable)
      throws IOException, InterruptedException {
    // Most commands leave it empty, and this is the quickest way to find that out.
    Path real = directory.real().resolve(relative);
    String[] names = real.toFile().list();
    return names != null && names.length == 0 && !Files.isSymbolicLink(real)
        ? List.of()
        : StepDirectory.await(
            directory.submit(() -> OutputDirectory.list(path(relative), variable, recorder)));
  }

  /** Opens a file by the program's name for it. */
  public InputStream open(Path file) throws IOException, InterruptedException {
    return StepDirectory.await(directory.submit(() -> Files.newInputStream(file)));
  }

  /** The files that came from {@code MR_OUT}; null if none did. */
  public @Nullable OutputFiles outputFiles() {
    return outputFiles.isEmpty() ? null : new OutputFiles(outputFiles, executables, joinGroup);
  }
}
