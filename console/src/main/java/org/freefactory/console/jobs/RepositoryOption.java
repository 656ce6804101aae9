package org.freefactory.console.jobs;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.freefactory.code.FoundFunction;
import org.freefactory.code.Functions;
import org.freefactory.console.Console;
import org.freefactory.job.JobSettings;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where functions are looked for. */
final class RepositoryOption {
  @Option(
      names = "--repository",
      paramLabel = "URL",
      description = "Take functions from this git repository, not from the cluster's.")
  @Nullable String repository;

  Functions functions(Console console) throws IOException, InterruptedException {
    return new Functions(
        repository == null
            ? JobSettings.REPOSITORIES.from(console.configuration())
            : List.of(repository));
  }

  /** Needs the cluster only for its list of repositories. */
  FoundFunction find(String function, Console console) throws IOException, InterruptedException {
    Optional<FoundFunction> here =
        repository == null ? Functions.findHere(function) : Optional.empty();
    return here.isPresent() ? here.get() : functions(console).findInGit(function);
  }
}
