package org.freefactory.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;

/** Runs {@code ff} inside the test's JVM. Arguments are taken by their {@code toString}. */
public final class TestConsole {
  private final ClusterSource cluster;
  private final byte[] input;
  private final Consumer<String> errorWatcher;

  private TestConsole(ClusterSource cluster, byte[] input) {
    this(cluster, input, text -> {});
  }

  private TestConsole(ClusterSource cluster, byte[] input, Consumer<String> errorWatcher) {
    this.errorWatcher = errorWatcher;
    this.cluster = cluster;
    this.input = input;
  }

  public static TestConsole on(Configuration configuration) {
    return new TestConsole((need, notes) -> new Configuration(configuration), new byte[0]);
  }

  /** Returns a console that fails the test if a command asks for a cluster. */
  public static TestConsole withoutCluster() {
    return new TestConsole(
        (need, notes) -> {
          throw new AssertionError("The command asked for a cluster");
        },
        new byte[0]);
  }

  public TestConsole withInput(byte[] bytes) {
    return new TestConsole(cluster, bytes, errorWatcher);
  }

  /** Shows the watcher each piece of standard error, while the command waits. */
  public TestConsole watchingErrors(Consumer<String> watcher) {
    return new TestConsole(cluster, input, watcher);
  }

  public Outcome run(Object... arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err =
        new ByteArrayOutputStream() {
          @Override
          public synchronized void write(byte[] bytes, int offset, int length) {
            super.write(bytes, offset, length);
            errorWatcher.accept(new String(bytes, offset, length, UTF_8));
          }
        };
    int code =
        new Ff(new ByteArrayInputStream(input), out, new StandardError(err, 0), cluster)
            .run(Arrays.stream(arguments).map(String::valueOf).toArray(String[]::new));
    return new Outcome(code, out.toByteArray(), err.toString(UTF_8));
  }

  /** What a run of {@code ff} left behind. */
  public record Outcome(int code, byte[] bytes, String err) {
    public String out() {
      return new String(bytes, UTF_8);
    }

    /** Asserts exit code 0, and returns standard output without its last line ends. */
    public String result() {
      assertThat(code).as("exit code, after: %s", err).isZero();
      return out().replaceFirst("\n+\\z", "");
    }

    /** Asserts exit code 1, and returns standard error. */
    public String failure() {
      assertThat(code).as("exit code, after: %s", err).isEqualTo(1);
      return err;
    }

    /** Asserts exit code 2, and returns standard error. */
    public String misuse() {
      assertThat(code).as("exit code, after: %s", err).isEqualTo(2);
      return err;
    }
  }
}
