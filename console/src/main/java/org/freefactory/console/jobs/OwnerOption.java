package org.freefactory.console.jobs;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The choice of whose jobs are meant. */
final class OwnerOption {
  @Option(
      names = "--user",
      paramLabel = "NAME",
      description = "The owner, for a job that is shared with you, or if you are a superuser.")
  @Nullable String name;

  String on(Connection connection) {
    return name == null ? connection.keep().user() : name;
  }
}
