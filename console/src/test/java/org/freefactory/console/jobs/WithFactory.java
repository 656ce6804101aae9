package org.freefactory.console.jobs;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Gives a test class one cluster with YARN. */
abstract class WithFactory {
  @TempDir static Path directory;
  static TestFactory factory;

  @BeforeAll
  static void startFactory() throws Exception {
    factory = new TestFactory(directory);
  }

  @AfterAll
  static void stopFactory() throws IOException {
    factory.close();
  }
}
