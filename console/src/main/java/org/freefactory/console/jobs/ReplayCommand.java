package org.freefactory.console.jobs;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freefactory.code.FoundFunction;
import org.freefactory.code.Functions;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.console.ExitException;
import org.freefactory.job.JobId;
import org.freefactory.job.JobIndex;
import org.freefactory.job.JobRecord;
import org.freefactory.job.States;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.freefactory.step.Knob;
import org.freefactory.text.Printable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "replay",
    description = {
      "Run past jobs again, without reuse, at their function's current revision.",
      "Prints a line for each: same, changed or failed. Exits with 1 unless all are the same."
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff job replay", "  ff job replay --when-idle --queue spare"})
final class ReplayCommand implements Action {
  private static final Duration IDLE_CHECK = Duration.ofSeconds(2);
  private static final Duration BETWEEN_ROUNDS = Duration.ofSeconds(30);

  @Parameters(
      paramLabel = "ID",
      converter = JobValues.Id.class,
      description =
          "The jobs to replay. By default, the latest of each that succeeded, but no trials.")
  List<JobId> ids = new ArrayList<>();

  @Option(
      names = "--when-idle",
      description = "Go on until stopped, starting each job only when the queue is empty.")
  boolean whenIdle;

  @Mixin ControlOptions options;

  @Mixin ClusterOption cluster;

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    try (Connection connection = cluster.openWithYarn(console)) {
      boolean allSame = replayAll(connection);
      while (whenIdle) {
        Thread.sleep(BETWEEN_ROUNDS.toMillis());
        replayAll(connection);
      }
      if (!allSame) {
        throw new ExitException(1);
      }
    }
  }

  private boolean replayAll(Connection connection) throws IOException, InterruptedException {
    List<JobId> jobs = ids.isEmpty() ? pastJobs(connection) : ids;
    if (jobs.isEmpty()) {
      connection.console().note("No job has succeeded yet, so there is nothing to replay.");
    }
    boolean allSame = true;
    for (JobId id : jobs) {
      JobRecord job = connection.job(id);
      String label;
      String before;
      try {
        label = id + "  " + Printable.of(job.request().getCode().getName()) + "  ";
        before = job.status().getOutput();
      } catch (FileNotFoundException e) {
        if (!ids.isEmpty() && !whenIdle) {
          throw e;
        }
        // It may have expired while those before it were replayed.
        connection.console().note(String.valueOf(e.getMessage()));
        continue;
      }
      if (before == null) {
        throw new IOException("Job " + id + " has no output to compare with");
      }
      String verdict;
      try {
        String after = replay(connection, job);
        allSame &= after.equals(before);
        verdict = after.equals(before) ? "same  " + after : "changed  " + before + " -> " + after;
      } catch (IOException | IllegalArgumentException e) {
        allSame = false;
        verdict = "failed  " + Printable.of(String.valueOf(e.getMessage()));
      }
      connection.console().println(label + verdict);
      connection.console().out().flush();
    }
    return allSame;
  }

  /** Of jobs that differ only in their function's revision, the latest says what is expected. */
  private static List<JobId> pastJobs(Connection connection) throws IOException {
    Set<List<Object>> seen = new HashSet<>();
    List<JobId> jobs = new ArrayList<>();
    for (JobId id : new JobIndex(connection.keep()).all()) {
      try {
        Request r = connection.job(id).request();
        Code code = r.getCode();
        Map<String, String> variables = new HashMap<>(r.getEnvironment());
        variables.remove("PATH");
        List<Object> work =
            List.of(
                code.getName(),
                code.getOrigin(),
                r.getKnobs(),
                r.getInput(),
                r.getShared(),
                variables);
        if (r.getReplayOf() == null
            && !r.getScratch()
            && connection.job(id).status().getState() == State.SUCCEEDED
            && seen.add(work)) {
          jobs.add(0, id);
        }
      } catch (FileNotFoundException e) {
        connection.console().note(String.valueOf(e.getMessage()));
      }
    }
    return jobs;
  }

  /** Returns the new output's key. */
  private String replay(Connection connection, JobRecord job)
      throws IOException, InterruptedException {
    Control control = options.applyTo(job.control());
    control.setWish(Wish.RUN);
    while (whenIdle && !connection.client().isIdle(control.getQueue())) {
      Thread.sleep(IDLE_CHECK.toMillis());
    }
    Request old = job.request();
    FoundFunction function = Functions.current(old.getCode());
    Map<String, String> knobs = new HashMap<>(old.getKnobs());
    knobs.keySet().retainAll(function.declaration().knobs().stream().map(Knob::name).toList());
    Request request =
        Request.newBuilder(old)
            .setCode(function.store(connection.keep()))
            .setKnobs(function.declaration().settle(knobs))
            .setReuse(false)
            .setWhyNotReused("it replays job " + job.id())
            .setReplayOf(job.id().text())
            .setOutputName(null)
            .setOutputNameWas(null)
            .build();
    JobRecord again = connection.client().submit(request, control);
    Status status = new Follower(connection, again).await();
    if (status.getState() != State.SUCCEEDED) {
      throw new IOException(
          "see 'ff job show "
              + connection.words(again.id())
              + "', which is "
              + States.word(status.getState()));
    }
    return status.getOutput();
  }
}
