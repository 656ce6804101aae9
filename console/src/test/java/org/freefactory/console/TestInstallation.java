package org.freefactory.console;

import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.local.ConfigurationDirectory;

/**
 * The real {@code bin/ff} on the packaged jars, laid out as installed, with an {@code FF_HOME} of
 * its own. Both paths are awkward on purpose. Closing it stops the cluster.
 */
public final class TestInstallation implements AutoCloseable {
  public static final Path ROOT = Path.of(System.getProperty("project.root"));
  public static final Path TARGET = ROOT.resolve("console/target");

  private final Path directory;
  private final Path script;
  private final Path home;
  private final Map<String, String> environment = new HashMap<>();

  public TestInstallation(Path directory) throws IOException {
    this.directory = directory;
    script = Files.createDirectories(directory.resolve("free factory/bin")).resolve("ff");
    Files.copy(ROOT.resolve("bin/ff"), script, COPY_ATTRIBUTES);
    Files.createSymbolicLink(directory.resolve("free factory/lib"), TARGET.resolve("lib"));
    home = directory.resolve("Ann's home, $100%");
    environment.put("FF_HOME", home.toString());
  }

  public Path script() {
    return script;
  }

  public Path home() {
    return home;
  }

  /** Null takes a variable away. */
  public void export(String variable, Object value) {
    environment.compute(variable, (same, old) -> value == null ? null : value.toString());
  }

  public TestProcess start(Object... arguments) throws IOException {
    return new TestProcess(
        directory,
        environment,
        Stream.concat(Stream.of(script), Arrays.stream(arguments)).toArray());
  }

  public Outcome run(Object... arguments) throws IOException, InterruptedException {
    return start(arguments).outcome();
  }

  /** Runs a shell script, in which {@code "$0"} is {@code ff}. */
  public Outcome shell(String text) throws IOException, InterruptedException {
    return new TestProcess(directory, environment, "bash", "-o", "pipefail", "-c", text, script)
        .outcome();
  }

  public JsonNode status() throws IOException, InterruptedException {
    return new ObjectMapper().readTree(run("status", "--json").out());
  }

  /** Returns the configuration that the one-machine cluster has written. */
  public Configuration configuration() throws IOException {
    return new YarnConfiguration(new ConfigurationDirectory(home.resolve("conf")).load());
  }

  /** Opens the one-machine cluster's default file system, for the caller to close. */
  public FileSystem fileSystem() throws IOException {
    return FileSystem.newInstance(configuration());
  }

  @Override
  public void close() throws IOException, InterruptedException {
    run("down").result();
  }
}
