package org.freefactory.console.access;

import java.util.List;

/** The subcommands of {@code ff} that this package holds. */
public final class AccessCommands {
  private AccessCommands() {}

  /** Returns their classes, in the order of {@code ff --help}. */
  public static List<Class<?>> all() {
    return List.of(AclCommand.class, QuotaCommand.class, TokenCommand.class);
  }
}
