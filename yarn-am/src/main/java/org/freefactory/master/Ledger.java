package org.freefactory.master;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.job.JobSettings;
import org.freefactory.job.Journal;
import org.freefactory.job.JournalWriter;
import org.freefactory.job.wire.Entry;
import org.freefactory.job.wire.LevelCount;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.QueuedStep;
import org.freefactory.job.wire.Result;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.Tree;
import org.freefactory.scheduler.Attempt;
import org.freefactory.scheduler.NewStep;
import org.freefactory.scheduler.Steps;
import org.freefactory.scheduler.Task;

/**
 * What a job has done, over all of its runs: its steps, their results and the totals, as the
 * journal gives them. Only {@link #flush} may be called beside the other methods.
 */
final class Ledger implements Closeable {
  /** Receives the results of steps. */
  @FunctionalInterface
  interface ResultReader {
    void accept(Task<Work> step, Result result) throws IOException;
  }

  private final Tree input;
  private final Spool spool;
  private final Locality locality;
  private final Steps<Work> steps;
  private final Map<Integer, Long> resultPositions = new HashMap<>();
  private final JournalWriter journal;
  private long inputCharacters;
  private int reusedSteps;
  private int failedAttempts;
  private long bytesRead;
  private long bytesReadLocally;
  private long bytesWritten;
  private long stepNanos;

  /** Replays the journal, and takes it over. */
  Ledger(Journal earlier, String inputKey, Tree input, Spool spool, Locality locality)
      throws IOException {
    this.input = input;
    this.spool = spool;
    this.locality = locality;
    steps = new Steps<>(new NewStep<>(0, new Work(inputKey, null), List.of()));
    journal = earlier.resume((run, entry) -> replay(entry));
  }

  private void replay(Entry entry) throws IOException {
    count(entry);
    Result result = entry.getOutcome().getResult();
    if (result != null) {
      Task<Work> step = steps.get(entry.getStep());
      steps.complete(step, queuedBy(step, result));
    }
  }

  Steps<Work> steps() {
    return steps;
  }

  int run() {
    return journal.run();
  }

  List<NewStep<Work>> queuedBy(Task<Work> step, Result result) {
    List<NewStep<Work>> queued = new ArrayList<>();
    for (QueuedStep child : result.getQueued()) {
      Work work = step.work().child(child, input);
      queued.add(new NewStep<>(child.getLevel(), work, locality.near(work.files())));
    }
    return queued;
  }

  /** Whether the job can take the steps that a result queues, under a limit on steps. */
  boolean hasRoomFor(Result result, int maxSteps) {
    return JobSettings.allowsSteps(
        maxSteps,
        (long) steps.size() + result.getQueued().size(),
        inputCharacters + inputCharacters(result));
  }

  private static long inputCharacters(Result result) {
    return result.getQueued().stream().mapToLong(step -> step.getInput().length()).sum();
  }

  /** Journals how an attempt ended. Successes must come in the order that {@link #steps} gets. */
  void record(Attempt<Work> attempt, Outcome outcome) throws IOException {
    Task<Work> step = attempt.task();
    Tree files = step.work().files();
    String host = attempt.place().host();
    long read = outcome.getBytesRead();
    double localShare = read == 0 ? 0 : locality.shareOn(host, files == null ? input : files);
    Entry entry =
        new Entry(
            step.number(),
            attempt.id(),
            step.level(),
            step.work().input(),
            step.work().manifest(),
            host,
            Math.round(read * localShare),
            outcome);
    journal.append(entry);
    count(entry);
  }

  private void count(Entry entry) throws IOException {
    Outcome outcome = entry.getOutcome();
    Result result = outcome.getResult();
    if (result == null) {
      failedAttempts++;
    } else if (!result.getFragment().isEmpty() || !result.getTiny().isEmpty()) {
      resultPositions.put(entry.getStep(), spool.add(entry));
    }
    inputCharacters += result == null ? 0 : inputCharacters(result);
    reusedSteps += outcome.getReused() ? 1 : 0;
    bytesRead += outcome.getBytesRead();
    bytesReadLocally += entry.getBytesReadLocally();
    bytesWritten += outcome.getBytesWritten();
    stepNanos += outcome.getNanos();
  }

  /** Makes all that has been recorded durable. */
  void flush() throws IOException {
    journal.flush();
  }

  /** Reads the results that have any output, in step order. */
  void readResults(ResultReader reader) throws IOException {
    for (Task<Work> step : steps.inOrder()) {
      Long position = resultPositions.get(step.number());
      if (position != null) {
        reader.accept(step, spool.read(position).getOutcome().getResult());
      }
    }
  }

  /** Fills in the counts. */
  Status.Builder describe(Status.Builder status) {
    return status
        .setLevels(
            steps.progress().stream()
                .map(n -> new LevelCount(n.level(), n.done(), n.running(), n.waiting(), n.failed()))
                .toList())
        .setReusedSteps(reusedSteps)
        .setFailedAttempts(failedAttempts)
        .setBytesRead(bytesRead)
        .setBytesReadLocally(bytesReadLocally)
        .setBytesWritten(bytesWritten)
        .setStepMillis(Duration.ofNanos(stepNanos).toMillis());
  }

  @Override
  public void close() throws IOException {
    journal.close();
  }
}
