package org.freefactory.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.apache.hadoop.util.VersionInfo;
import org.freefactory.rpc.Release;
import org.freefactory.startup.Recording;
import org.freefactory.threads.Preload;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.ParameterException;

/** One run of the {@code ff} command: parses its arguments, acts, and works out the exit code. */
public final class Ff {
  private final RootCommand root = new RootCommand();
  private final StandardOutput out;
  private final StandardError err;
  private final Console console;

  Ff(InputStream in, OutputStream out, StandardError err, ClusterSource cluster) {
    this.out = new StandardOutput(out);
    this.err = err;
    this.console = new Console(in, this.out, err, cluster);
  }

  /** Started by {@code bin/ff}, which sets {@code ff.columns} if standard error is a terminal. */
  public static void main(String[] arguments) {
    Preload.start(Ff::prepareLibraries);
    Logging.prepare();
    // Picocli would search all jars for Groovy, and load types that no option has.
    System.setProperty("picocli.disable.closures", "true");
    System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*");
    StandardError err =
        new StandardError(
            new FileOutputStream(FileDescriptor.err), Integer.getInteger("ff.columns", 0));
    OutputStream out = new FileOutputStream(FileDescriptor.out);
    Environment cluster = new Environment();
    int code = new Ff(System.in, out, err, cluster).run(arguments);
    // A run that stopped early shows little of what its subcommand loads.
    boolean typical = code == ExitCode.OK && cluster.wasUsed();
    Recording.current().ifPresent(typical ? Recording::keep : Recording::discard);
    System.exit(code);
  }

  /** Runs beside the parsing of the arguments, so it must make no logger. */
  private static void prepareLibraries() {
    // The first search for something that is in no jar opens them all, and libraries make many.
    ClassLoader.getSystemResource("in-no-jar");
    // Avro reads its schemas with Jackson.
    new ObjectMapper().createObjectNode();
  }

  int run(String... arguments) {
    CommandLine command = root.parserFor(arguments);
    Throwable failure = null;
    try {
      List<CommandLine> path = command.parseArgs(arguments).asCommandLineList();
      command = path.get(path.size() - 1);
      act(command);
    } catch (IOException | InterruptedException | RuntimeException | OutOfMemoryError e) {
      failure = e;
    }
    IOException unwritten = out.finish();
    if (unwritten != null && !StandardOutput.isClosedPipe(unwritten)) {
      return fail(
          new IOException("Cannot write to standard output: " + unwritten.getMessage(), unwritten));
    }
    if (failure == null || causes(failure, unwritten)) {
      return ExitCode.OK;
    }
    if (failure instanceof ExitException exit) {
      return exit.code();
    }
    if (failure instanceof ParameterException wrong) {
      return misuse(wrong.getCommandLine(), Mistakes.describe(wrong));
    }
    return failure instanceof MisuseException
        ? misuse(command, String.valueOf(failure.getMessage()))
        : fail(failure);
  }

  private void act(CommandLine command) throws IOException, InterruptedException {
    if (root.help) {
      out.write(command.getUsageMessage(Ansi.OFF).getBytes(UTF_8));

    } else if (root.version) {
      printVersions();
    } else if (command.getCommand() instanceof Action action) {
      if (root.verbose) {
        Logging.turnOn();
      }
      action.run(console);
    } else {
      err.println(command.getUsageMessage(Ansi.OFF).stripTrailing());
      throw new ExitException(ExitCode.USAGE);
    }
  }

  private void printVersions() throws IOException {
    console.println("Free Factory " + Release.version());
    console.println("Hadoop " + VersionInfo.getVersion());
    console.println("Java " + System.getProperty("java.version"));
  }

  private static boolean causes(Throwable failure, @Nullable Throwable origin) {
    for (Throwable link = failure; link != null; link = link.getCause()) {
      if (link.equals(origin)) {
        return true;
      }
    }
    return false;
  }

  private int misuse(CommandLine command, String message) {
    err.println("ff: " + message);
    err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    return ExitCode.USAGE;
  }

  private int fail(Throwable failure) {
    err.println("ff: " + Failures.describe(failure));
    if (root.verbose) {
      StringWriter trace = new StringWriter();
      failure.printStackTrace(new PrintWriter(trace));
      err.println(trace.toString().stripTrailing());
    }
    return ExitCode.SOFTWARE;
  }
}
