package org.freefactory.console.jobs;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.job.JobRecord;
import org.freefactory.job.States;
import org.freefactory.job.wire.LevelCount;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;

/** Waits for a job with a progress bar, and tells what came of it. */
record Follower(Connection connection, JobRecord job) {
  /** What is printed of the output. */
  enum Shown {
    KEY,
    BYTES
  }

  Status await() throws IOException, InterruptedException {
    try (Progress progress = connection.console().progress("Steps", Progress.Unit.ITEMS)) {
      AtomicBoolean told = new AtomicBoolean();
      return connection
          .client()
          .await(
              job,
              status -> {
                show(status, progress);
                connection
                    .client()
                    .yarnProblem()
                    .filter(problem -> !told.getAndSet(true))
                    .ifPresent(
                        problem ->
                            connection
                                .console()
                                .note(
                                    "The ResourceManager does not answer ("
                                        + problem
                                        + "). Still waiting for the job."));
              });
    }
  }

  private static void show(Status status, Progress progress) {
    int level =
        status.getLevels().stream()
            .filter(count -> count.getRunning() + count.getWaiting() > 0)
            .mapToInt(LevelCount::getLevel)
            .min()
            .orElse(0);
    progress.update(Wording.done(status), Math.max(1, Wording.total(status)));
    progress.detail(
        status.getState() == State.SUBMITTED
            ? "waiting for YARN"
            : "level " + level + ", " + Words.count(status.getWorkers(), "worker"));
  }

  /** Prints the output, or throws with the reason that there is none. */
  void report(Shown shown) throws IOException, InterruptedException {
    Console console = connection.console();
    Status status = job.status();
    if (States.isActive(status.getState())) {
      console.note("Job " + job.id() + " goes on even if this command is stopped.");
      status = await();
    }
    if (status.getState() != State.SUCCEEDED) {
      throw new IOException(Wording.failure(job.id(), connection.words(job.id()), status));
    }
    console.note(Wording.success(job.id(), status));
    if (!connection.cluster().isEmpty()) {
      console.note("The output is keep://" + connection.cluster() + "/" + status.getOutput());
    }
    String name = job.request().getOutputName();
    if (name != null && status.getProblem().isEmpty()) {
      console.note(
          "The output was named " + Words.uri(connection.keep(), TreePath.parse(name)) + ".");
    }
    if (shown == Shown.BYTES) {
      printFiles(Key.parse(status.getOutput()));
    } else {
      console.println(status.getOutput());
    }
    if (!status.getProblem().isEmpty()) {
      throw new IOException(status.getProblem());
    }
  }

  private void printFiles(Key key) throws IOException {
    Tree output = (Tree) connection.keep().read(KeepPaths.of(key));
    List<Segment> segments =
        output.files().stream().flatMap(file -> file.content().segments().stream()).toList();
    try (InputStream in = connection.keep().blocks().open(FileContent.of(segments))) {
      in.transferTo(connection.console().out());
    }
  }
}
