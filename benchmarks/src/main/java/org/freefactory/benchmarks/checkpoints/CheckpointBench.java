package org.freefactory.benchmarks.checkpoints;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import org.freefactory.benchmarks.client.Noise;
import org.freefactory.benchmarks.report.Figures;
import org.freefactory.benchmarks.report.Table;
import org.freefactory.benchmarks.rounds.Spread;
import org.freefactory.benchmarks.testbed.Command;
import org.freefactory.benchmarks.testbed.Directories;
import org.freefactory.benchmarks.testbed.Testbed;
import org.freefactory.checkpoint.Chunking;
import org.freefactory.checkpoint.Save;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.keep.Keep;
import org.freefactory.local.ConfigurationDirectory;
import org.freefactory.manifest.TreePath;

/**
 * Measures, and prints tables.
 *
 * @param size of one image
 */
public record CheckpointBench(Testbed bed, PrintWriter out, long size, int rounds) {
  public static final List<String> PARTS = List.of("core", "text", "noise", "restore", "mount");

  private static final List<String> BORG_CHUNKS =
      List.of("default", "fixed,4096", "buzhash,9,23,10,255");
  private static final Table SAVES =
      Table.of("Images", "Tool", "Stored", "Saved", "All six", "The last five");
  private static final Table READS = Table.of("Work", "Speed", "Against", "Its speed", "Ratio");
  private static final int PAGE = 4096;

  private interface Round {
    Command command(int number) throws IOException, InterruptedException;
  }

  public void measure(List<String> parts) throws IOException, InterruptedException {
    Path small =
        Files.writeString(bed.local("warm").resolve("image"), "to make the class-data archive");
    bed.keep().ff("checkpoint", "save", small, "warm").run();
    bed.keep().ff("checkpoint", "save", small, "warm").run();
    out.println(SAVES.head());
    for (Images images : Images.values()) {
      String name = images.name().toLowerCase(Locale.ROOT);
      if (parts.contains(name)) {
        saves(images, name);
      }
    }
    out.println("\n" + READS.head());
    if (parts.contains("restore")) {
      restores();
    }
    if (parts.contains("mount")) {
      mount();
    }
  }

  private void saves(Images images, String name) throws IOException, InterruptedException {
    List<Path> files = images.make(bed.local(name), size);
    List<Archiver> tools = new ArrayList<>();
    tools.add(Archiver.keep(bed.keep(), name));
    tools.add(Archiver.restic(bed.local(name + "/restic")));
    for (String chunks : images == Images.NOISE ? BORG_CHUNKS.subList(0, 1) : BORG_CHUNKS) {
      tools.add(Archiver.borg(bed.local(name + "/" + chunks), chunks));
    }
    long before = tools.get(0).bytes();
    double[][] seconds = new double[tools.size()][files.size()];
    for (int image = 0; image < files.size(); image++) {
      for (int turn = 0; turn < tools.size(); turn++) {
        int tool = image % 2 == 0 ? turn : tools.size() - 1 - turn;
        seconds[tool][image] = time(tools.get(tool).save().apply(files.get(image)));
      }
    }
    long total = files.stream().mapToLong(file -> file.toFile().length()).sum();
    for (int tool = 0; tool < tools.size(); tool++) {
      tools.get(tool).check(files.get(files.size() - 1));
      long stored = tools.get(tool).bytes() - (tool == 0 ? before : 0);
      double all = DoubleStream.of(seconds[tool]).sum();
      out.println(
          SAVES.line(
              name + ", " + Figures.number(total / 1e6) + " MB",
              tools.get(tool).name(),
              Figures.number(stored / 1e6) + " MB",
              String.format(Locale.ROOT, "%.1f%%", 100 - 100.0 * stored / total),
              rate(total, all),
              rate(total - Files.size(files.get(0)), all - seconds[tool][0])));
    }
    Directories.delete(bed.local(name));
  }

  /** The versions are saved from this JVM, since only their restoring is measured. */
  private void restores() throws IOException, InterruptedException {
    byte[] image = new byte[Math.toIntExact(size)];
    SplittableRandom random = new SplittableRandom();
    random.nextBytes(image);
    byte[] page = new byte[PAGE];
    SaveOptions fixed = new SaveOptions(new Chunking(Chunking.Kind.FIXED, PAGE), null, 0);
    try (Keep keep = Keep.connect(new ConfigurationDirectory(bed.keep().configuration()).load())) {
      for (int version = 1; version <= 100; version++) {
        for (int changed = 0; changed < image.length / PAGE / 25; changed++) {
          random.nextBytes(page);
          System.arraycopy(page, 0, image, random.nextInt(image.length / PAGE) * PAGE, PAGE);
        }
        Save save = Save.begin(keep, keep.resolve("hundred"), fixed);
        save.file(TreePath.of("image")).write(image);
        save.commit(Map.of(), "image");
      }
    }
    Archiver.keep(bed.keep(), "hundred")
        .check(Files.write(bed.local("hundred").resolve("last"), image));
    Command restore =
        bed.keep()
            .ff("checkpoint", "restore", "hundred", bed.local("hundred"), "--force", "--version");
    compare(
        "Restore version 100",
        round -> restore.with(100),
        "version 1",
        round -> restore.with(1),
        size);
  }

  private void mount() throws IOException, InterruptedException {
    long large = 5 * size;
    Path directory = bed.local("mounted");
    IntFunction<Path> file = round -> directory.resolveSibling("large" + round);
    for (int round = 0; round < 2 * (rounds + 1); round++) {
      try (OutputStream bytes = Files.newOutputStream(file.apply(round))) {
        new Noise(new SplittableRandom().nextLong()).write(bytes, large);
      }
    }
    Command command = bed.keep().ff("mount", directory, "--root", ".");
    ProcessBuilder builder = command.builder().redirectErrorStream(true);
    Process mount = builder.start();
    try {
      String said = mount.inputReader().readLine();
      if (said == null || !said.startsWith("Mounted")) {
        throw new IOException("Cannot mount: " + said);
      }
      compare(
          "`cp` into the mount",
          round -> Command.of("cp", file.apply(2 * round), directory.resolve("copy" + round)),
          "`ff put`",
          round -> bed.keep().ff("put", file.apply(2 * round + 1), "put" + round),
          large);
      compare(
          "`cat` from the mount",
          round -> discarding(Command.of("cat", directory.resolve("copy" + round))),
          "`ff cat`",
          round -> discarding(bed.keep().ff("cat", "copy" + round)),
          large);
      Command.of("cmp", file.apply(0), directory.resolve("copy0")).run();
    } finally {
      mount.destroy();
      mount.waitFor();
    }
  }

  private static Command discarding(Command command) {
    return new Command(List.of("sh", "-c", "exec \"$@\" >/dev/null", "sh"), command.environment())
        .with(command.words().toArray());
  }

  /** Round 0 warms both up. */
  private void compare(String work, Round one, String against, Round other, long bytes)
      throws IOException, InterruptedException {
    List<Double> ones = new ArrayList<>();
    List<Double> others = new ArrayList<>();
    for (int round = 0; round <= rounds; round++) {
      ones.add(time(one.command(round)));
      others.add(time(other.command(round)));
    }
    double first = Spread.of(ones.subList(1, ones.size()), seconds -> seconds).median();
    double second = Spread.of(others.subList(1, others.size()), seconds -> seconds).median();
    out.println(
        READS.line(
            work,
            rate(bytes, first),
            against,
            rate(bytes, second),
            Figures.number(second / first) + "×"));
  }

  private double time(Command command) throws IOException, InterruptedException {
    return bed.stopwatch().time(command).measurement().seconds();
  }

  private static String rate(long bytes, double seconds) {
    return Figures.number(bytes / 1e6 / seconds) + " MB/s";
  }
}
