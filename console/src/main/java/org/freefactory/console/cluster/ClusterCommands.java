package org.freefactory.console.cluster;

import java.util.List;
import org.freefactory.console.doctor.DoctorCommand;

/** The subcommands of {@code ff} that this package holds. */
public final class ClusterCommands {
  private ClusterCommands() {}

  /** Returns their classes, in the order of {@code ff --help}. */
  public static List<Class<?>> all() {
    return List.of(
        UpCommand.class,
        DownCommand.class,
        StatusCommand.class,
        DoctorCommand.class,
        HadoopCommand.class,
        YarnCommand.class,
        ClasspathCommand.class,
        ServeCommand.class);
  }
}
