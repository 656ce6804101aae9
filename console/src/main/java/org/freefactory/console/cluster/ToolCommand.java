package org.freefactory.console.cluster;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** A command whose first word picks a tool, which gets all further words as they are. */
abstract class ToolCommand implements Action {
  @Parameters(index = "0", paramLabel = "TOOL", description = "One of the tools above.")
  private String tool;

  @Parameters(index = "1..*", paramLabel = "ARG", description = "The tool's own arguments.")
  private List<String> arguments = new ArrayList<>();

  @Spec
  void leaveOptionsToTheTool(CommandSpec command) {
    command.parser().stopAtPositional(true);
  }

  /** Returns the tools by name. */
  abstract Map<String, Tool> tools();

  @Override
  public final void run(Console console) throws IOException, InterruptedException {
    Tool.choose(tools(), tool).run(arguments, console);
  }
}
