package org.freefactory.benchmarks.checkpoints;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.freefactory.benchmarks.testbed.Command;
import org.freefactory.benchmarks.testbed.KeepCluster;

/**
 * A tool with a new, empty store.
 *
 * @param save gives the command that saves an image
 * @param print gives the command that prints one that was saved last
 * @param copies how many of everything the store's directory has
 */
record Archiver(
    String name,
    Function<Path, Command> save,
    Function<Path, Command> print,
    Path store,
    int copies) {

  static Archiver keep(KeepCluster cluster, String name, Object... options) {
    return new Archiver(
        "`ff checkpoint`",
        image -> cluster.ff("checkpoint", "save", image, name).with(options),
        image -> cluster.ff("checkpoint", "restore", name, "-"),
        cluster.volumes(),
        2);
  }

  /** The size of its chunks cannot be set. */
  static Archiver restic(Path directory) throws IOException, InterruptedException {
    Path store = directory.resolve("store");
    Command restic =
        Command.of(
                "restic",
                "-r",
                store,
                "--cache-dir",
                directory.resolve("cache"),
                "--compression",
                "off")
            .withVariable("RESTIC_PASSWORD", "benchmark");
    restic.with("init").run();
    return new Archiver(
        "restic",
        image -> restic.with("backup", image),
        image -> restic.with("dump", "latest", image),
        store,
        1);
  }

  static Archiver borg(Path directory, String chunks) throws IOException, InterruptedException {
    Path store = directory.resolve("store");
    Command borg = Command.of("borg").withVariable("BORG_BASE_DIR", directory);
    borg.with("init", "--encryption", "none", store).run();
    return new Archiver(
        "borg, `" + chunks + "`",
        image ->
            borg.with(
                "create",
                "-C",
                "none",
                "--chunker-params",
                chunks,
                store + "::" + image.getFileName(),
                image),
        image -> borg.with("extract", "--stdout", store + "::" + image.getFileName()),
        store,
        1);
  }

  /** The bytes of one copy, with all indexes, checksums and manifests. */
  long bytes() throws IOException {
    try (Stream<Path> files = Files.walk(store)) {
      return files.map(Path::toFile).filter(File::isFile).mapToLong(File::length).sum() / copies;
    }
  }

  /** Fails unless the tool gives the image back. */
  void check(Path image) throws IOException, InterruptedException {
    Command printing = print.apply(image);
    new Command(
            List.of("bash", "-o", "pipefail", "-c", "\"$@\" | cmp - \"$0\""),
            printing.environment())
        .with(image)
        .with(printing.words().toArray())
        .run();
  }
}
