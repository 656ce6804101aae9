package org.freefactory.console.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Tools and data that are not ours, for independent answers. */
public final class Outside {
  static final Path PROJECT = Path.of(System.getProperty("project.root"));

  private Outside() {}

  /**
   * Returns a file of a Debian package. Without it the test is skipped, unless all are required.
   */
  public static Path installed(String path, String debianPackage) {

    require(Files.exists(Path.of(path)), "the Debian package " + debianPackage);
    return Path.of(path);
  }

  /** Skips a test that lacks something, or fails it if all are required. */
  public static void require(boolean present, String what) {
    if (!"1".equals(System.getenv("FF_REQUIRE_ALL"))) {
      assumeTrue(present, "Needs " + what);
    }
    assertThat(present).as("Needs %s", what).isTrue();
  }

  /** Runs a script that has to succeed, and returns its standard output. */
  public static String bash(Path directory, String script)
      throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder("bash", "-e", "-o", "pipefail", "-c", script)
            .directory(directory.toFile())
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    String errors = new String(process.getErrorStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as("exit status of %s, after: %s", script, errors).isZero();
    return output;
  }
}
