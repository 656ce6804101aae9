package org.freefactory.console.jobs;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.console.Words;
import org.freefactory.functions.Exec;
import org.freefactory.job.JobId;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.scheduler.LevelProgress;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "show",
    description = "Show a job, or the job that made an output, and the jobs that made its inputs.",
    footerHeading = "%nExamples:%n",
    footer = {"  ff job show ID", "  ff job show KEY --json        where did this come from?"})
final class JobShowCommand implements Action {
  @Parameters(paramLabel = "ID|KEY|NAME", description = "A job, or the output of one.")
  String subject;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Mixin OwnerOption owner;

  @Mixin ClusterOption cluster;

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    JobSummary job;
    try (Connection connection = cluster.open(console)) {
      Provenance provenance =
          new Provenance(connection.keep(), connection.client(), owner.on(connection));
      job = provenance.trace(find(connection, provenance));
    }
    if (json) {
      console.printJson(job);
    } else {
      print(job, "", console);
    }
  }

  private JobId find(Connection connection, Provenance provenance) throws IOException {
    if (JobId.isValid(subject)) {
      return new JobId(subject);
    }
    TreePath path = connection.resolve(subject);
    Key output =
        Key.tryParse(subject).isPresent() ? Key.parse(subject) : connection.keep().currentKey(path);
    String shown = Printable.of(subject);
    if (output == null) {
      throw new FileNotFoundException(shown + " is not a job's id, a key or a name");
    }
    return provenance
        .writer(path, output)
        .orElseThrow(() -> new FileNotFoundException("None of your jobs on record made " + shown));
  }

  private static void print(JobSummary job, String indent, Console console) throws IOException {
    Table table = new Table();
    describeRequest(job, table);
    describeProgress(job, table);
    for (String line : table.lines) {
      console.println(indent + line);
    }
    for (String line : job.problems()) {
      console.println(indent + line);
    }
    for (JobSummary earlier : job.madeFrom()) {
      console.println("\n" + indent + "Job " + job.id() + " read the output of:");
      print(earlier, indent + "  ", console);
    }
  }

  private static void describeRequest(JobSummary job, Table table) {
    table.add("Job", job.id());
    table.add("State", job.state());
    table.add("Function", job.function());
    table.add("Code", job.code());
    table.add("From", job.origin());
    table.add("Commit", job.commit());
    job.knobs()
        .forEach(
            (name, value) ->
                table.add(
                    "Knob",
                    value.isEmpty() ? "" : name + "=" + value.replace(Exec.SEPARATOR, " ")));
    job.environment().forEach((name, value) -> table.add("Variable", name + "=" + value));
    job.tools()
        .forEach(
            tool ->
                table.add(
                    "Tool",
                    tool.path() + (tool.sha256() == null ? "" : "  sha256:" + tool.sha256())));
    table.add("Salt", job.salt());
    table.add("Input", job.input());
    job.shared().forEach((name, key) -> table.add("With", name + "=" + key));
    table.add("Output", job.output());
    table.add("Class", job.scratch() ? "scratch" : "");
    table.add("Name", job.outputName());
  }

  private static void describeProgress(JobSummary job, Table table) {
    for (LevelProgress level : job.levels()) {
      table.add(
          "Level " + level.level(),
          "%s done, %s running, %s left, %s failed"
              .formatted(level.done(), level.running(), level.waiting(), level.failed()));
    }
    String reused = job.stepsReused() + " of " + Words.count(job.steps(), "step");
    table.add(
        "Reused",
        job.reusedJob() == null
            ? reused + "; not the whole job, because " + job.whyNotReused()
            : reused + ": the whole of job " + job.reusedJob());
    job.changes().forEach(change -> table.add("Changed", change));
    table.add("Retries", Words.count(job.failedAttempts(), "failed attempt"));
    if (job.stepsRepeated() > 0) {
      table.add("Repeated", Words.count(job.stepsRepeated(), "step") + ", after scratch was lost");
    }
    table.add("Workers", Integer.toString(job.workers()));
    String local =
        job.bytesRead() == 0
            ? ""
            : ", " + Math.round(100.0 * job.bytesReadLocally() / job.bytesRead()) + "% local";
    table.add("Read", Words.bytes(job.bytesRead()) + local);
    table.add("Written", Words.bytes(job.bytesWritten()));
    table.add("Submitted", job.submitted());
    table.add(
        "Time",
        Wording.time(job.elapsedMillis())
            + ", and "
            + Wording.time(job.stepMillis())
            + " in steps");
    table.add("YARN", job.application());
    table.add("Record", job.record());
  }

  /** Labelled lines. One with nothing to say is left out. */
  private static final class Table {
    private final List<String> lines = new ArrayList<>();

    void add(String label, @Nullable String value) {
      if (value != null && !value.isEmpty()) {
        lines.add("%-10s %s".formatted(label, Printable.of(value)));
      }
    }
  }
}
