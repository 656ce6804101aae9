package org.freefactory.console.upkeep;

import java.util.List;

/** The subcommands of {@code ff} that this package holds. */
public final class UpkeepCommands {
  private UpkeepCommands() {}

  /** Returns their classes, in the order of {@code ff --help}. */
  public static List<Class<?>> all() {
    return List.of(UsageCommand.class, FsckCommand.class, DrainCommand.class);
  }
}
