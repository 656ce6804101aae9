package org.freefactory.benchmarks.command;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.log4j.Level;
import org.apache.log4j.Logger;
import org.freefactory.benchmarks.checkpoints.CheckpointBench;
import org.freefactory.benchmarks.limits.Bound;
import org.freefactory.benchmarks.limits.Probes;
import org.freefactory.benchmarks.limits.Resource;
import org.freefactory.benchmarks.report.LimitTables;
import org.freefactory.benchmarks.rounds.Comparison;
import org.freefactory.benchmarks.rows.Row;
import org.freefactory.benchmarks.rows.Rows;
import org.freefactory.benchmarks.testbed.Testbed;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

/** Measures Free Factory side by side with its peers. */
@CommandLine.Command(
    name = "bench",
    description = {
      "Measure Free Factory side by side with its peers, and print Markdown tables.",
      "All rows take 45 minutes and 30 GB of disk; see docs/performance.md.",
      "For a quick look: bin/bench read --scale 0.1 --rounds 1"
    },
    sortOptions = false)
public final class Bench implements Callable<Integer> {
  private static final Duration CLEANING_UP = Duration.ofMinutes(2);

  @Parameters(paramLabel = "ROW", description = "Rows, such as create-16 or create. Default: all.")
  List<String> names = new ArrayList<>();

  @Option(names = "--rounds", paramLabel = "N", description = "Default: 5; for puts and jobs, 3.")
  @Nullable Integer rounds;

  @Option(names = "--scale", paramLabel = "FACTOR", description = "Multiply every size by this.")
  double scale = 1;

  @Option(names = "--no-peers", description = "Measure only our side, and not the machine.")
  boolean noPeers;

  @Option(names = "--growth", description = "Give our time and memory at two sizes instead.")
  boolean growth;

  @Option(
      names = "--checkpoints",
      description =
          "Measure checkpoints and the mount instead. The rows are core, text, noise, restore and mount.")
  boolean checkpoints;

  @Option(
      names = "--directory",
      paramLabel = "DIR",
      description = "Where to work. Default: ${DEFAULT-VALUE}.")
  Path directory = Path.of(System.getProperty("java.io.tmpdir"));

  /** Read by bin/bench. */
  @Option(names = "--no-build", description = "Do not build first.")
  boolean noBuild;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this.")
  boolean help;

  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  public static void main(String[] arguments) {
    // Hadoop's classes only write settings here, and would complain that logging is not set up.
    Logger.getRootLogger().setLevel(Level.OFF);
    CountDownLatch ended = new CountDownLatch(1);
    Thread main = Thread.currentThread();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(main, ended)));
    int code = commandLine().execute(arguments);
    ended.countDown();
    System.exit(code);
  }

  static CommandLine commandLine() {
    CommandLine line = new CommandLine(new Bench());
    line.getCommandSpec()
        .usageMessage()
        .footerHeading("%nRows:%n")
        .footer(
            Rows.all().stream()
                .map(row -> "  %-12s %s".formatted(row.id(), row.work()))
                .toArray(String[]::new));
    return line.setExecutionExceptionHandler(
        (failure, command, parsed) -> {
          command.getErr().println("bench: " + Objects.toString(failure.getMessage(), "Stopped"));
          return CommandLine.ExitCode.SOFTWARE;
        });
  }

  /** On a signal, ends whatever the main thread waits for, and lets it clean up. */
  private static void stop(Thread main, CountDownLatch ended) {
    List<ProcessHandle> running = ProcessHandle.current().descendants().toList();
    main.interrupt();
    running.forEach(ProcessHandle::destroyForcibly);
    try {
      ended.await(CLEANING_UP.toSeconds(), TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (!(scale > 0) || (rounds != null && rounds < 1)) {
      throw new ParameterException(spec.commandLine(), "--scale and --rounds have to be above 0");
    }
    if (Files.exists(directory) && !Files.isDirectory(directory)) {
      throw new ParameterException(spec.commandLine(), directory + " is not a directory");
    }
    if (checkpoints) {
      return measureCheckpoints();
    }
    List<Row> rows =
        chosen().stream()
            .filter(row -> !growth || row.growthBase() > 0)
            .map(row -> row.scaled(scale))
            .toList();
    if (rows.isEmpty()) {
      throw new ParameterException(spec.commandLine(), "--growth has none of these rows");
    }
    PrintWriter out = spec.commandLine().getOut();
    PrintWriter progress = spec.commandLine().getErr();
    try (Testbed bed = newTestbed()) {
      progress.println("Each cluster is started when a row first needs it, which takes a while");
      if (growth) {
        return new Growth(bed, out, progress).measure(rows) ? 0 : 1;
      }
      List<Comparison> done = new SideBySide(bed, out, progress, rounds, noPeers).measure(rows);
      if (!noPeers) {
        printLimits(bed, done.stream().filter(one -> !one.row().bounds().isEmpty()).toList(), out);
      }
      return done.size() == rows.size() ? 0 : 1;
    }
  }

  private int measureCheckpoints() throws IOException, InterruptedException {
    if (!CheckpointBench.PARTS.containsAll(names)) {
      throw new ParameterException(
          spec.commandLine(), "--checkpoints has the rows " + CheckpointBench.PARTS);
    }
    try (Testbed bed = newTestbed()) {
      new CheckpointBench(
              bed,
              spec.commandLine().getOut(),
              Math.round(200e6 * scale),
              rounds == null ? 3 : rounds)
          .measure(names.isEmpty() ? CheckpointBench.PARTS : names);
    }
    return 0;
  }

  private Testbed newTestbed() throws IOException {
    Path root = Path.of(System.getProperty("project.root"));
    return new Testbed(root, Files.createDirectories(directory).toAbsolutePath());
  }

  private static void printLimits(Testbed bed, List<Comparison> comparisons, PrintWriter out)
      throws IOException, InterruptedException {
    if (comparisons.isEmpty()) {
      return;
    }
    bed.clear();
    Probes probes = new Probes(bed.local("probes"));
    Map<Resource, Double> rates = new EnumMap<>(Resource.class);
    for (Bound bound : comparisons.stream().flatMap(one -> one.row().bounds().stream()).toList()) {
      if (!rates.containsKey(bound.resource())) {
        bed.settle();
        rates.put(bound.resource(), probes.rate(bound.resource()));
      }
    }
    LimitTables tables = new LimitTables(rates);
    for (List<String> table : List.of(tables.machine(), tables.rows(comparisons))) {
      out.println();
      table.forEach(out::println);
    }
  }

  private List<Row> chosen() {
    for (String name : names) {
      if (Rows.all().stream().noneMatch(row -> isCalled(row, name))) {
        throw new ParameterException(spec.commandLine(), "No such row: '" + name + "'");
      }
    }
    return Rows.all().stream()
        .filter(row -> names.isEmpty() || names.stream().anyMatch(name -> isCalled(row, name)))
        .toList();
  }

  /** A name without its number of threads stands for both. */
  private static boolean isCalled(Row row, String name) {
    return row.id().equals(name) || row.id().replaceFirst("-\\d+$", "").equals(name);
  }
}
