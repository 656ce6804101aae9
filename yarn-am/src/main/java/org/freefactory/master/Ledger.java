package org.freefactory.master;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.buckets.Pieces;
import org.freefactory.buckets.Wire;
import org.freefactory.job.Journal;
import org.freefactory.job.JournalWriter;
import org.freefactory.job.Limits;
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
import org.freefactory.scheduler.Success;
import org.freefactory.scheduler.Task;
import org.freefactory.step.Bucket;
import org.freefactory.step.PermanentFailureException;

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
  private final Keeper keeper;
  private final ReadSets readSets;
  private final Steps<Work> steps;
  private final Buckets buckets;
  private final Totals totals = new Totals();
  private final Map<Integer, Long> resultPositions = new HashMap<>();
  private final JournalWriter journal;
  private boolean hasOutputFiles;
  private Limits.Queued queued = Limits.Queued.FIRST_STEP;

  /** Replays the journal, and takes it over. */
  Ledger(
      Journal earlier,
      String inputKey,
      Tree input,
      Spool spool,
      Locality locality,
      Keeper keeper,
      ReadSets readSets)
      throws IOException {
    this.readSets = readSets;
    this.input = input;
    this.spool = spool;
    this.locality = locality;
    this.keeper = keeper;
    steps = new Steps<>(new NewStep<>(0, new Work(inputKey, null), List.of()));
    buckets = new Buckets(steps);
    journal = earlier.resume(this::replay);
  }

  private void replay(int run, Entry entry) throws IOException {
    readSets.use(entry, run);
    totals.add(entry);
    entry.getLostSteps().forEach(lost -> steps.reopen(steps.get(lost)));
    Result result = entry.getOutcome().getResult();
    if (result != null) {
      Task<Work> step = steps.get(entry.getStep());
      Success<Work> success = success(step, result);
      accept(step, entry, success);
      steps.complete(step, success);
    }
  }

  Steps<Work> steps() {
    return steps;
  }

  Buckets buckets() {
    return buckets;
  }

  int run() {
    return journal.run();
  }

  /** Whether the job has lost a master, or scratch. */
  boolean hasHadLosses() {
    return run() > 1 || totals.repeatedSteps() > 0;
  }

  Success<Work> success(Task<Work> step, Result result) {
    List<NewStep<Work>> children = new ArrayList<>();
    for (QueuedStep child : result.getQueued()) {
      Work work = step.work().child(child, input);
      List<Bucket> given = Wire.buckets(child.getBuckets());
      children.add(new NewStep<>(child.getLevel(), work, given, locality.near(work.files())));
    }
    return new Success<>(children, Pieces.from(result.getPieces()));
  }

  /** Refuses a success that would take the job past a limit. */
  void checkRoom(Task<Work> step, Success<Work> success, Limits limits)
      throws PermanentFailureException {
    limits.check(queuedAfter(step, success));
    limits.checkPieces(steps.pieces() - step.pieces().count() + success.pieces().count());
  }

  private Limits.Queued queuedAfter(Task<Work> step, Success<Work> success) {
    Limits.Queued after = queued;
    if (!steps.hasQueued(step, success.queued())) {
      for (NewStep<Work> child : success.queued()) {
        after = after.plus(child.work().input(), child.buckets().size());
      }
    }
    return after;
  }

  /** Journals a success, just before {@link #steps} gets it. */
  void recordSuccess(Attempt<Work> attempt, Outcome outcome, Success<Work> success)
      throws IOException {
    accept(attempt.task(), record(attempt, outcome, List.of()), success);
  }

  /** Journals how an attempt ended, and which steps are about to be reopened for it. */
  Entry record(Attempt<Work> attempt, Outcome outcome, List<Task<Work>> lost) throws IOException {
    Task<Work> step = attempt.task();
    Tree files = step.work().files();
    Tree own = files == null ? input : files;
    String host = attempt.place().host();
    long read = outcome.getBytesRead();
    double localShare = read == 0 ? 0 : locality.shareOn(host, own, buckets.ranges(step));
    Entry entry =
        Entry.newBuilder()
            .setStep(step.number())
            .setAttempt(attempt.id())
            .setLevel(step.level())
            .setInput(step.work().input())
            .setFiles(step.work().manifest())
            .setHost(host)
            .setBytesReadLocally(Math.round(read * localShare))
            .setOutcome(outcome)
            .setBuckets(buckets.digest(step))
            .setLostSteps(lost.stream().map(Task::number).toList())
            .setWorker(attempt.worker())
            .build();
    readSets.use(entry, run());
    journal.append(entry);
    totals.add(entry);
    return entry;
  }

  private void accept(Task<Work> step, Entry entry, Success<Work> success) throws IOException {
    Result result = entry.getOutcome().getResult();
    if (result.getFragment().isEmpty() && result.getTiny().isEmpty()) {
      resultPositions.remove(step.number());
    } else {
      long position = spool.add(Entry.class, entry);
      resultPositions.put(step.number(), position);
      if (!result.getFragment().isEmpty()) {
        keeper.add(position);
      }
    }
    hasOutputFiles |= result.getOutputFiles() != null;
    if (step.hasSucceeded()) {
      totals.addRepeat();
    }
    queued = queuedAfter(step, success);
    buckets.add(step, success.pieces());
    keeper.add(success.pieces());
  }

  /** Whether any command has made a file under {@code MR_OUT}. */
  boolean hasOutputFiles() {
    return hasOutputFiles;
  }

  /** Makes all that has been recorded durable. */
  void flush() throws IOException {
    journal.flush();
  }

  /** Reads the results that have any output, in step order. */
  void readResults(ResultReader reader) throws IOException {
    for (Task<Work> step : steps.inOrder()) {
      if (resultPositions.containsKey(step.number())) {
        reader.accept(step, result(step));
      }
    }
  }

  /** Reads the result of a step that has output. */
  Result result(Task<Work> step) throws IOException {
    return spool
        .read(Entry.class, requireNonNull(resultPositions.get(step.number())))
        .getOutcome()
        .getResult();
  }

  /** Fills in the counts. */
  Status.Builder describe(Status.Builder status) {
    return totals
        .describe(status)
        .setLevels(
            steps.progress().stream()
                .map(n -> new LevelCount(n.level(), n.done(), n.running(), n.waiting(), n.failed()))
                .toList());
  }

  @Override
  public void close() throws IOException {
    journal.close();
  }
}
