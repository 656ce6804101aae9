package org.freefactory.functions;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.freefactory.manifest.Locator;
import org.freefactory.master.LocalJobs;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Gives a test class a cluster to run jobs on. */
abstract class WithJobs {
  @TempDir static Path directory;
  static LocalJobs jobs;

  @BeforeAll
  static void start() throws IOException {
    jobs = new LocalJobs(directory);
  }

  @AfterAll
  static void stop() throws IOException {
    jobs.close();
  }

  /** The file on the server's disk that holds a block. */
  static Path fileOf(Locator block) throws IOException {
    try (Stream<Path> paths = Files.walk(jobs.cluster().volume(1))) {
      return paths.filter(path -> path.endsWith(block.md5().toString())).findAny().orElseThrow();
    }
  }
}
