package org.freefactory.console;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Holds the commands page to what the parser knows. */
class CommandsPageTest {
  private static final String CONTENTS = "| Command | Does |\n|---|---|\n";

  /** No synopsis or example is to be wrapped. */
  private static final int WIDTH = 200;

  @Test
  void pageDescribesThemAll() throws IOException {
    Path page = TestSources.ROOT.resolve("docs/commands.md");
    String text = Files.readString(page);
    CommandSpec ff = new RootCommand().parserFor().getCommandSpec();
    String expected =
        text.substring(0, text.indexOf(CONTENTS))
            + subcommands(ff).map(CommandsPageTest::link).collect(joining("", CONTENTS, ""))
            + sections(ff);
    if (Boolean.getBoolean("commands.write")) {
      Files.writeString(page, expected);
    }
    assertThat(page)
        .as("mvn -Dquick -pl console -am test -Dtest=CommandsPageTest -Dcommands.write renews it")
        .hasContent(expected);
  }

  private static Stream<CommandSpec> subcommands(CommandSpec command) {
    return command.subcommands().values().stream()
        .distinct()
        .map(CommandLine::getCommandSpec)
        .filter(below -> !below.usageMessage().hidden());
  }

  private static String link(CommandSpec command) {
    return "| [`%s`](#%s) | %s |\n"
        .formatted(
            command.qualifiedName(),
            command.qualifiedName("-"),
            prose(command.usageMessage().description()[0]));
  }

  private static String sections(CommandSpec command) {
    command.usageMessage().width(WIDTH).abbreviateSynopsis(true);
    Help help = new Help(command, Help.defaultColorScheme(Help.Ansi.OFF));
    int level = Math.max(2, command.qualifiedName().split(" ", -1).length);
    String aliases = String.join("`, `", command.aliases());
    return "\n%s %s\n\n%s\n%s%s\n%s%s"
            .formatted(
                "#".repeat(level),
                command.qualifiedName(),
                help.synopsis(0).indent(4),
                prose(command.usageMessage().description()),
                aliases.isEmpty() ? "" : " It is also called `" + aliases + "`.",
                table(command),
                "\n```\n" + help.footer().stripTrailing().stripIndent() + "\n```\n")
        + subcommands(command).map(CommandsPageTest::sections).collect(joining());
  }

  private static String table(CommandSpec command) {
    List<String> rows =
        Stream.<ArgSpec>concat(command.positionalParameters().stream(), command.options().stream())
            .filter(argument -> !argument.hidden() && !argument.inherited())
            .map(
                argument ->
                    "| `%s` | %s |\n"
                        .formatted(
                            label(argument).replace("|", "\\|"), prose(argument.description())))
            .toList();
    return rows.isEmpty() ? "" : "\n| Argument | Meaning |\n|---|---|\n" + String.join("", rows);
  }

  private static String label(ArgSpec argument) {
    if (!(argument instanceof OptionSpec option)) {
      return argument.paramLabel();
    }
    String names = String.join(", ", option.names());
    return (option.negatable() ? names.replace("--", "--[no-]") : names)
        + (option.arity().max() == 0 ? "" : " " + option.paramLabel());
  }

  /** Picocli's texts are format strings, and know nothing of Markdown. */
  private static String prose(String... lines) {
    return String.join(" ", lines)
        .replace("%n", " ")
        .replace("%%", "%")
        .replaceAll("[\\\\*|<]", "\\\\$0");
  }
}
