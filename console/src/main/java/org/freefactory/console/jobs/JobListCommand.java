package org.freefactory.console.jobs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.job.JobId;
import org.freefactory.job.JobIndex;
import org.freefactory.text.Printable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "list",
    description = "List your jobs, newest first: id, state, steps, time, function and output.",
    footerHeading = "%nExamples:%n",
    footer = "  ff job list --json")
final class JobListCommand implements Action {
  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Mixin OwnerOption owner;

  @Mixin ClusterOption cluster;

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    List<JobSummary> jobs = new ArrayList<>();
    try (Connection connection = cluster.open(console)) {
      for (JobId id : new JobIndex(connection.keep(), owner.on(connection)).all()) {
        try {
          jobs.add(JobSummary.of(connection.client(), connection.job(owner.on(connection), id)));
        } catch (IOException e) {
          console.note("Job " + id + " is left out: " + e.getMessage());
        }
      }
    }
    if (json) {
      console.printJson(jobs);
      return;
    }
    for (JobSummary job : jobs) {
      console.println(
          "%s  %-9s  %13s  %11s  %-10s  %s"
              .formatted(
                  job.id(),
                  job.state(),
                  job.stepsDone() + "/" + job.steps(),
                  Wording.time(job.elapsedMillis()),
                  Printable.of(job.function()),
                  Objects.requireNonNullElse(job.output(), "-")));
    }
  }
}
