package org.freefactory.console.data;

import java.util.List;

/** The subcommands of {@code ff} that this package holds. */
public final class DataCommands {
  private DataCommands() {}

  /** Returns their classes, in the order of {@code ff --help}. */
  public static List<Class<?>> all() {
    return List.of(
        PutCommand.class,
        GetCommand.class,
        ListCommand.class,
        CatCommand.class,
        KeyCommand.class,
        CopyCommand.class,
        DiffCommand.class,
        PackCommand.class,
        NameCommand.class,
        GcCommand.class,
        ManifestCommand.class);
  }
}
