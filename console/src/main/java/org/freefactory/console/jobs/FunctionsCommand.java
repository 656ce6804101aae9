package org.freefactory.console.jobs;

import java.io.IOException;
import java.util.List;
import org.freefactory.code.FoundFunction;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.step.Knob;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "functions",
    description = "List the functions that ship or are in the cluster's repositories, with knobs.",
    footerHeading = "%nExamples:%n",
    footer = {"  ff functions", "  ff functions ./word-count.jar     what a local one declares"})
final class FunctionsCommand implements Action {
  /** A function, as {@code --json} prints it. */
  record Listed(String name, String description, String origin, List<ListedKnob> knobs) {}

  /** A knob with no default is required. */
  record ListedKnob(
      String name, String description, @Nullable String defaultValue, List<String> choices) {}

  @Parameters(arity = "0..1", paramLabel = "FUNCTION", description = "Show only this one.")
  @Nullable String function;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Mixin RepositoryOption repository;

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    List<FoundFunction> found =
        function == null
            ? repository.functions(console).all(console::note)
            : List.of(repository.find(function, console));
    List<Listed> listed = found.stream().map(FunctionsCommand::listed).toList();
    if (json) {
      console.printJson(listed);
      return;
    }
    for (Listed one : listed) {
      console.println(
          Printable.of(one.name() + (one.origin().isEmpty() ? "" : "  (" + one.origin() + ")")));
      console.println("  " + Printable.of(one.description()));
      for (ListedKnob knob : one.knobs()) {
        console.println(
            Printable.of("  -k " + knob.name() + "=" + values(knob) + "  " + knob.description()));
      }
    }
  }

  private static String values(ListedKnob knob) {
    if (knob.defaultValue() == null) {
      return "VALUE (required)";
    }
    String values = knob.choices().isEmpty() ? "VALUE" : String.join("|", knob.choices());
    return values + " (default '" + knob.defaultValue() + "')";
  }

  private static Listed listed(FoundFunction function) {
    return new Listed(
        function.declaration().name(),
        function.declaration().description(),
        function.code().getOrigin(),
        function.declaration().knobs().stream().map(FunctionsCommand::listed).toList());
  }

  private static ListedKnob listed(Knob knob) {
    return new ListedKnob(
        knob.name(), knob.description(), knob.defaultValue().orElse(null), knob.choices());
  }
}
