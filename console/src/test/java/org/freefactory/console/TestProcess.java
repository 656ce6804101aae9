package org.freefactory.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.freefactory.console.TestConsole.Outcome;

/** A child process in the C locale, whose output goes to files. Closing it ends it. */
public final class TestProcess implements AutoCloseable {
  private final Process process;
  private final Path out;
  private final Path err;

  /** Starts a command in a directory, which also takes the files. */
  public TestProcess(Path directory, Map<String, String> environment, Object... command)
      throws IOException {
    out = Files.createTempFile(directory, "out", "");
    err = Files.createTempFile(directory, "err", "");
    ProcessBuilder builder =
        new ProcessBuilder(Arrays.stream(command).map(String::valueOf).toList());
    builder.environment().keySet().removeIf(name -> name.matches("HADOOP_.*|.*JAVA.*_OPTIONS"));
    builder.environment().put("LC_ALL", "C");
    // The tests' class-data archives stay out of the user's home.
    builder.environment().put("XDG_CACHE_HOME", TestInstallation.TARGET.toString());
    builder.environment().putAll(environment);
    process =
        builder
            .directory(directory.toFile())
            .redirectInput(new File("/dev/null"))
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
  }

  /** Returns what it has written to standard output so far. */
  public String out() throws IOException {
    return Files.readString(out);
  }

  /** The same, of standard error. */
  public String err() throws IOException {
    return Files.readString(err);
  }

  /** Waits for its end. */
  public Outcome outcome() throws IOException, InterruptedException {
    try {
      assertThat(process.waitFor(10, TimeUnit.MINUTES)).as("%s ends", process.info()).isTrue();
    } finally {
      close();
    }
    return new Outcome(process.exitValue(), Files.readAllBytes(out), Files.readString(err));
  }

  @Override
  public void close() throws InterruptedException {
    process.destroy();
    process.waitFor();
  }
}
