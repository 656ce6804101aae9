package org.freefactory.master;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.TooFewCopiesException;
import org.freefactory.job.JobRecord;
import org.freefactory.job.JobSettings;
import org.freefactory.job.Limits;
import org.freefactory.job.Publication;
import org.freefactory.job.RecordPermits;
import org.freefactory.job.Requests;
import org.freefactory.job.Unfinished;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Invitation;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.rpc.Call;
import org.freefactory.scheduler.Place;
import org.freefactory.scheduler.Policy;
import org.freefactory.scheduler.Scheduler;
import org.freefactory.scheduler.Scheduler.Verdict;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/**
 * One master's turn at a job, from where the journal ends to the final status. It has no way to get
 * workers: its caller asks for the {@link #staffing}, and starts them.
 */
public final class JobRun implements Closeable {
  private final Keep keep;
  private final JobRecord job;
  private final Request request;
  private final Control control;
  private final Roster roster;
  private final Spool spool;
  private final RecordPermits permits;
  private final Unfinished unfinished;
  private final Duration holdInterval;
  private final Duration recordLife;
  private final Keeper keeper;
  private final ReadSets readSets;
  private final Ledger ledger;
  private final Judge judge;
  private final Foreman foreman;
  private final WorkServer server;
  private final Secretary secretary;

  /**
   * Replays the journal, and starts listening for workers.
   *
   * @param directory for temporary files
   * @param attempt YARN's number for this master, within its application
   */
  public JobRun(
      Configuration configuration,
      Keep keep,
      JobRecord job,
      String host,
      Path directory,
      int attempt)
      throws IOException {
    this.keep = keep;
    this.job = job;
    request = job.request();
    control = job.control();
    roster = keep.blocks().roster();
    spool = new Spool(directory);
    Limits limits = Limits.of(configuration);
    readSets = new ReadSets(spool);
    EarlierResults earlier = new EarlierResults(spool, readSets, request.getInput());
    if (request.getReuse()) {
      earlier.load(keep, job.id(), request, limits.steps());
    }
    Tree input = (Tree) keep.read(KeepPaths.of(Key.parse(request.getInput())));
    permits = new RecordPermits(keep, job);
    unfinished = new Unfinished(keep, job, request);
    unfinished.open();
    holdInterval = Keeper.interval(keep.grace());
    recordLife = JobSettings.RECORD_LIFE.from(configuration);
    keeper = new Keeper(job, unfinished, spool, permits);
    ledger =
        new Ledger(
            job.journal(),
            request.getInput(),
            input,
            spool,
            new Locality(roster),
            keeper,
            readSets);
    Policy policy =
        new Policy(
            control.getAttempts(),
            control.getKeepGoing(),
            control.getBackups() && (control.getCommandBackups() || !Requests.runsCommands(request))
                ? Optional.of(JobSettings.BACKUP_AFTER.from(configuration))
                : Optional.empty(),
            JobSettings.SILENCE.from(configuration));
    Scheduler<Work> scheduler = new Scheduler<>(ledger.steps(), policy, new SteadyClock());
    judge = new Judge(scheduler, ledger, limits);
    foreman = new Foreman(scheduler, ledger, judge, control.getWorkers());
    server =
        new WorkServer(
            host, configuration, foreman, earlier, readSets, keep.blocks().wallet(), directory);
    secretary = new Secretary(job, ledger, foreman, attempt);
    keeper.start(holdInterval, recordLife);
  }

  /** What a worker must be given. */
  public Invitation invitation() {
    return new Invitation(
        server.uri().toString(),
        server.token().text(),
        server.certificate(),
        ledger.run(),
        request,
        control.getTimeoutMillis(),
        holdInterval.toMillis());
  }

  List<Call<?, ?>> calls() {
    return server.calls();
  }

  public Staffing staffing() {
    return foreman.staffing();
  }

  /** Expects calls from a worker, and returns the name that the job knows its host by. */
  public String hire(String worker, String host, String rack) {
    Place place = Locality.place(roster, host, rack);
    foreman.hire(worker, place);
    return place.host();
  }

  /** Returns the name that the job knows a YARN host by. */
  String nameOf(String host) {
    return Locality.place(roster, host, "").host();
  }

  /** Fails the job, through no fault of a step. */
  void fail(String reason) {
    foreman.fail(reason);
  }

  void lost(String worker, Loss loss, String diagnostics) {
    foreman.lost(worker, loss, diagnostics);
  }

  /** Returns whether it is time to {@link #conclude}, as soon as it is or the time is up. */
  public boolean awaitEnd(Duration patience) throws IOException, InterruptedException {
    return foreman.awaitEnd(patience) || secretary.keepUp() != Wish.RUN;
  }

  /** Dismisses the workers, assembles the output if there is one, and writes the final status. */
  public Status conclude() throws IOException {
    Verdict verdict = foreman.stop();
    ledger.close();
    judge.recoverLogs(job.logs());
    Status status = secretary.status();
    if (request.getReuse() && Requests.runsCommands(request)) {
      job.write(readSets.union());
    }
    Optional<Key> output = verdict == Verdict.SUCCEEDED ? assemble(status) : Optional.empty();
    if (output.isPresent()) {
      keeper.close();
      Publication.publish(keep, job, request, output.get(), status);
    } else {
      suspend(status, verdict == Verdict.UNFINISHED ? stoppedState() : State.FAILED);
    }
    job.expireAfter(recordLife);
    return status;
  }

  /** Returns the output's key, or tells the status why there is none. */
  private Optional<Key> assemble(Status status) throws IOException {
    Optional<String> changed = readSets.changedBetweenRuns();
    if (changed.isPresent()) {
      status.setProblem(
          Printable.of(changed.get())
              + " changed while the job was stopped, and its earlier steps read the old one. Submit the job anew: only those steps run again.");
      status.setPermanent(true);
      return Optional.empty();
    }
    try {
      if (!Requests.joins(request)) {
        OutputConflicts.check(ledger);
      }
      Assembly.Output output =
          Assembly.assemble(ledger, permits, keep.blocks(), Requests.outputStorage(request));
      status.setExecutables(output.executables());
      return Optional.of(keep.store(output.tree()));
    } catch (PermanentFailureException e) {
      status.setPermanent(true);
      status.setProblem("Cannot assemble the output: " + e.getMessage());
    } catch (MissingBlockException | TooFewCopiesException | AccessControlException e) {
      status.setProblem(
          "Cannot assemble the output: "
              + e.getMessage()
              + "\nIf a step's block is gone for good, submit the job anew: the rest is reused.");
    }
    return Optional.empty();
  }

  /** The likelier a job is to be thawed, the longer its buckets stay. */
  private void suspend(Status status, State state) throws IOException {
    keeper.hold();
    keeper.close();
    if (state == State.KILLED) {
      unfinished.releaseBuckets();
    } else if (state == State.FAILED) {
      unfinished.dropBuckets();
    }
    status.setState(state);
    job.write(status);
  }

  private State stoppedState() throws IOException {
    return job.control().getWish() == Wish.KILL ? State.KILLED : State.FROZEN;
  }

  @Override
  public void close() throws IOException {
    foreman.stop();
    try (spool;
        ledger;
        keeper) {
      server.close();
    }
  }

  /** Time that setting the machine's clock does not change. */
  private static final class SteadyClock implements InstantSource {
    private final long origin = System.nanoTime();

    @Override
    public Instant instant() {
      return Instant.EPOCH.plusNanos(System.nanoTime() - origin);
    }
  }
}
