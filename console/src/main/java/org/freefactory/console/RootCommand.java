package org.freefactory.console;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.freefactory.console.access.AccessCommands;
import org.freefactory.console.checkpoints.CheckpointCommand;
import org.freefactory.console.checkpoints.MountCommand;
import org.freefactory.console.cluster.ClusterCommands;
import org.freefactory.console.data.DataCommands;
import org.freefactory.console.jobs.JobCommands;
import org.freefactory.console.search.FindCommand;
import org.freefactory.console.search.TagCommand;
import org.freefactory.console.upkeep.UpkeepCommands;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The top of the command tree, with the options that every subcommand inherits. */
@Command(
    name = "ff",
    synopsisSubcommandLabel = "COMMAND",
    description = "Content-addressed storage and reproducible batch jobs for Hadoop.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff put ./reads reads          store a folder, name it, and print its key",
      "  ff run zhash ./reads --print  run a job over a folder on YARN",
      "  ff hadoop fs -ls /            use Hadoop's own tools",
      "",
      "The cluster is the one in HADOOP_CONF_DIR, if that configures Keep. Otherwise",
      "it is the one-machine cluster in FF_HOME (~/.free-factory), started on first",
      "use. The exit code is 0, 1 for a failure, or 2 for misuse."
    })
final class RootCommand {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = "--verbose",
      scope = ScopeType.INHERIT,
      description = "Show the log, and the stack trace of a failure.")
  boolean verbose;

  @Option(names = "--version", description = "Show the versions of Free Factory, Hadoop and Java.")
  boolean version;

  /** Builds as much of the parser as the arguments need, since reflection slows every start. */
  CommandLine parserFor(String... arguments) {
    List<Class<?>> all =
        Stream.of(
                DataCommands.all(),
                List.<Class<?>>of(
                    FindCommand.class,
                    TagCommand.class,
                    CheckpointCommand.class,
                    MountCommand.class),
                JobCommands.all(),
                AccessCommands.all(),
                UpkeepCommands.all(),
                ClusterCommands.all(),
                List.<Class<?>>of(CompletionCommand.class))
            .flatMap(List::stream)
            .toList();
    String first =
        Arrays.stream(arguments).filter(word -> !word.equals("--verbose")).findFirst().orElse("");
    List<Class<?>> named =
        all.stream()
            .filter(type -> type.getAnnotation(Command.class).name().equals(first))
            .toList();
    CommandLine parser = new CommandLine(this);
    // With a method reference, Java 17 would leave CommandLine out of the class-data archive.
    for (Class<?> type : named.isEmpty() ? all : named) {
      parser.addSubcommand(type);
    }
    return parser.setExpandAtFiles(false).setCaseInsensitiveEnumValuesAllowed(true);
  }
}
