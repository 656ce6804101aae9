package org.freefactory.master;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Gives a test class a cluster to run jobs on. */
public abstract class WithJobs {
  @TempDir protected static Path directory;
  protected static LocalJobs jobs;

  @BeforeAll
  protected static void start() throws IOException {
    jobs = new LocalJobs(directory);
  }

  @AfterAll
  protected static void stop() throws IOException {
    jobs.close();
  }

  /** The file on the server's disk that holds a block. */
  protected static Path fileOf(Locator block) throws IOException {
    try (Stream<Path> paths = Files.walk(jobs.cluster().volume(1))) {
      return paths.filter(path -> path.endsWith(block.md5().toString())).findAny().orElseThrow();
    }
  }
}
