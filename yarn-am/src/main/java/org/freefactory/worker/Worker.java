package org.freefactory.worker;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import org.apache.hadoop.util.Daemon;
import org.freefactory.job.JobSettings;
import org.freefactory.job.Requests;
import org.freefactory.job.WorkCalls;
import org.freefactory.job.wire.Assignment;
import org.freefactory.job.wire.Invitation;
import org.freefactory.job.wire.Orders;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.Poll;
import org.freefactory.job.wire.Report;
import org.jspecify.annotations.Nullable;

/**
 * Pulls batches of steps and reports on them.
 *
 * <p>One thread runs the steps. The caller's thread talks to the master: when the batch is done,
 * and otherwise at every heartbeat, when it also hands back the steps that it has not started, so
 * that none waits behind a slow one. The two share the fields that are guarded by {@code this}.
 */
public final class Worker {
  private static final Duration LOG_INTERVAL = Duration.ofSeconds(2);

  private final String name;
  private final Workplace workplace;
  private final FunctionRunner function;
  private final Thread stepThread = new Daemon(this::runSteps);

  private final Deque<Assignment> queue = new ArrayDeque<>();
  private final List<Report> reports = new ArrayList<>();
  private @Nullable Execution current;
  private boolean ended;

  /** When the master last answered, by {@link System#nanoTime}. */
  private long answered = System.nanoTime();

  /** An attempt that was stopped for want of a master, and that is not to be reported. */
  private @Nullable Execution givenUp;

  /**
   * Makes a worker.
   *
   * @param name what the master knows it by
   */
  public Worker(String name, Workplace workplace) {
    this.name = name;
    this.workplace = workplace;
    function = new FunctionRunner(workplace);
  }

  /** Works until it is told to exit, or a step cannot be stopped. */
  @SuppressWarnings("FutureReturnValueIgnored") // The chores deal with their own failures.
  public void run() throws IOException, InterruptedException {
    ScheduledExecutorService chores =
        Executors.newScheduledThreadPool(3, new Daemon.DaemonFactory());
    long hold = workplace.invitation().getHoldMillis();
    try {
      stepThread.start();
      chores.scheduleWithFixedDelay(
          () -> withCurrent(Execution::publishLog), 0, LOG_INTERVAL.toMillis(), MILLISECONDS);
      chores.scheduleWithFixedDelay(
          () -> withCurrent(Execution::holdBlocks), hold, hold, MILLISECONDS);
      if (Requests.runsCommands(workplace.request())) {
        long beat = WorkCalls.HEARTBEAT.toMillis();
        Duration silence = JobSettings.SILENCE.from(workplace.configuration());
        chores.scheduleWithFixedDelay(() -> giveUpIfCutOff(silence), beat, beat / 2, MILLISECONDS);
      }
      Poll poll;
      do {
        poll = nextPoll();
      } while (obey(poll, workplace.master().call(WorkCalls.POLL, poll)));
    } finally {
      chores.shutdown();
      end();
      stepThread.join(WorkCalls.HEARTBEAT.toMillis());
    }
  }

  private synchronized Poll nextPoll() throws IOException, InterruptedException {
    long deadline = System.nanoTime() + WorkCalls.HEARTBEAT.toNanos();
    while ((current != null || !queue.isEmpty()) && deadline - System.nanoTime() > 0) {
      NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    if (ended || !stepThread.isAlive()) {
      throw new IOException("The worker can run no more steps");
    }
    queue.clear();
    Invitation invitation = workplace.invitation();
    Poll poll =
        new Poll(name, new ArrayList<>(reports), null, false, workplace.commands().takeUnsent());
    reports.clear();
    if (current != null && current.isStuck()) {
      poll.getReports().add(new Report(current.attempt(), current.abandon()));
      poll.setLeaving(true);
    } else if (current != null) {
      poll.setRunning(current.attempt());
      if (current.isOverdue(invitation.getTimeoutMillis())) {
        stop(current, "it ran past --timeout, " + invitation.getTimeoutMillis() / 1000.0 + " s");
      }
    }

    return poll;
  }

  /** Returns whether to go on. */
  private synchronized boolean obey(Poll poll, Orders orders) {
    answered = System.nanoTime();
    if (orders.getCancel() && current != null) {
      stop(current, "it was no longer needed");
    }
    queue.addAll(orders.getAssignments());
    notifyAll();
    return !orders.getExit() && !poll.getLeaving();
  }

  /**
   * The master is about to give the step to another worker, and a command must not run twice at
   * once.
   */
  private synchronized void giveUpIfCutOff(Duration silence) {
    if (System.nanoTime() - answered > silence.toNanos() - silence.toNanos() / 10) {
      queue.clear();
      if (current != null) {
        givenUp = current;
        stop(current, "its master did not answer");
      }
    }
  }

  private synchronized void stop(Execution execution, String reason) {
    if (execution.stop(reason)) {
      stepThread.interrupt();
    }
  }

  /** Reports nothing more. A step that fails because the process is ending is not to blame. */
  synchronized void end() {
    ended = true;
    stepThread.interrupt();
  }

  private void runSteps() {
    try {
      for (Execution next = next(); next != null; next = next()) {
        finish(next, next.run(function));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized @Nullable Execution next() throws InterruptedException {
    while (queue.isEmpty() && !ended) {
      wait();
    }
    current = ended ? null : new Execution(workplace, name, queue.remove());
    return current;
  }

  private synchronized void finish(Execution execution, Outcome outcome) {
    if (!execution.equals(givenUp) || outcome.getResult() != null) {
      reports.add(new Report(execution.attempt(), outcome));
    }
    current = null;
    // An interrupt that was meant for this step must not reach the next.
    Thread.interrupted();
    if (queue.isEmpty()) {
      notifyAll();
    }
  }

  private void withCurrent(Consumer<Execution> chore) {
    Execution execution;
    synchronized (this) {
      execution = current;
    }
    if (execution != null) {
      chore.accept(execution);
    }
  }
}
