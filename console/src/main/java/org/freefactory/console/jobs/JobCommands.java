package org.freefactory.console.jobs;

import java.util.List;

/** The subcommands of {@code ff} that this package holds. */
public final class JobCommands {
  private JobCommands() {}

  /** Returns their classes, in the order of {@code ff --help}. */
  public static List<Class<?>> all() {
    return List.of(RunCommand.class, ExecCommand.class, JobCommand.class, FunctionsCommand.class);
  }
}
