package org.freefactory.benchmarks.testbed;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** What {@link Files} lacks. */
public final class Directories {
  private Directories() {}

  public static List<Path> list(Path directory) throws IOException {
    try (Stream<Path> entries = Files.list(directory)) {
      return entries.sorted().toList();
    }
  }

  /** Deletes a tree, if it is there, and follows no link. */
  public static void delete(Path directory) throws IOException, InterruptedException {
    Command.of("rm", "-rf", "--", directory).run();
  }
}
