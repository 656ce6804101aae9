package org.freefactory.console.cluster;

import static java.lang.ProcessBuilder.Redirect.INHERIT;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.function.IntUnaryOperator;
import java.util.regex.Pattern;
import org.freefactory.console.ClusterSource.Need;
import org.freefactory.console.Clusters;
import org.freefactory.console.Console;
import org.freefactory.console.ExitException;
import org.freefactory.console.Logging;
import org.freefactory.console.MisuseException;
import org.freefactory.local.ConfigurationDirectory;
import org.freefactory.local.Installation;
import picocli.CommandLine.ExitCode;

/**
 * One of Hadoop's command-line tools. It gets a JVM of its own, because these tools expect the site
 * files on the class path and end by calling {@code System.exit}.
 *
 * @param main the class, and any arguments that come before the user's
 * @param exitCode turns the tool's exit code into ours
 */
record Tool(Need need, List<String> main, IntUnaryOperator exitCode) {
  /** Runs the user's own program, whose exit code is passed on. */
  static final Tool JAR =
      new Tool(Need.JOBS, List.of("org.apache.hadoop.util.RunJar"), IntUnaryOperator.identity());

  /** Makes a tool that has one exit code for misuse, which to a shell is 255. */
  static Tool tellingMisuse(Need need, String main) {
    return new Tool(need, List.of(main), code -> code == 255 ? ExitCode.USAGE : Math.min(code, 1));
  }

  /** Makes a tool whose exit code only tells whether it failed. */
  static Tool of(Need need, String... main) {
    return new Tool(need, List.of(main), code -> Math.min(code, 1));
  }

  static Tool choose(Map<String, Tool> tools, String name) {
    Tool tool = tools.get(name);
    if (tool == null) {
      throw new MisuseException(
          "No such tool: '%s'. There are %s."
              .formatted(name, String.join(", ", new TreeSet<>(tools.keySet()))));
    }
    return tool;
  }

  void run(List<String> arguments, Console console) throws IOException, InterruptedException {
    ConfigurationDirectory sites = new Clusters(System.getenv(), console::note).ready(need);
    ProcessBuilder builder = new ProcessBuilder(command(sites, arguments));
    builder.environment().put("HADOOP_CONF_DIR", sites.path().toString());
    Clusters.tokenUser(sites.load(), System.getenv())
        .ifPresent(user -> builder.environment().put(Clusters.USER, user));
    Process process = builder.redirectInput(INHERIT).start();
    Complaints complaints = Complaints.relay(process.getErrorStream(), System.err);
    // Also when the reader of a pipe has gone, or this process alone gets a signal.
    Runtime.getRuntime().addShutdownHook(new Thread(() -> end(process)));
    try {
      relay(process.getInputStream(), console);
    } catch (IOException e) {
      complaints.mute();
      throw e;
    }
    int code = exitCode.applyAsInt(process.waitFor());
    complaints.awaitEnd();
    if (code != ExitCode.OK) {
      throw new ExitException(code);
    }
  }

  /** Lets the tool remove its half-written files. */
  private static void end(Process process) {
    process.toHandle().destroy();
    process.onExit().completeOnTimeout(process, 10, TimeUnit.SECONDS).join().destroyForcibly();
  }

  /** The tools print through {@code System.out}, which would hide a failed write. */
  private static void relay(InputStream output, Console console) throws IOException {
    byte[] buffer = new byte[64 << 10];
    for (int length = output.read(buffer); length >= 0; length = output.read(buffer)) {
      console.out().write(buffer, 0, length);
      console.out().flush();
    }
  }

  private List<String> command(ConfigurationDirectory sites, List<String> arguments)
      throws IOException {
    List<String> classPath =
        new ArrayList<>(List.of(sites.path().toString(), Installation.current().classPath()));
    classPath.addAll(split("HADOOP_CLASSPATH", File.pathSeparator));
    List<String> command = new ArrayList<>(Installation.java());
    command.addAll(Logging.forTool());
    command.addAll(split("HADOOP_CLIENT_OPTS", "\\s+"));
    command.addAll(List.of("-cp", String.join(File.pathSeparator, classPath)));
    command.addAll(main);
    command.addAll(arguments);
    return command;
  }

  private static List<String> split(String variable, String separator) {
    return Pattern.compile(separator)
        .splitAsStream(System.getenv().getOrDefault(variable, ""))
        .filter(word -> !word.isEmpty())
        .toList();
  }
}
