package org.freefactory.upkeep;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.freefactory.blocks.Roster;
import org.freefactory.errands.Errand;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.UnavailableException;
import org.freefactory.text.Printable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Surveys the cluster, plans, and carries the plan out. Passes take turns, and each is short, so
 * that no plan grows stale and urgent work never waits behind a long move.
 */
final class Passes {
  private static final Logger LOG = LoggerFactory.getLogger(Passes.class);
  private static final Duration LENGTH = Duration.ofMinutes(1);
  private static final Duration BETWEEN_TRIES = Duration.ofMillis(200);
  private static final int TRIES = 3;
  private static final int TRIES_WHILE_BUSY = 50;
  private static final int THREADS_FOR_EACH_SERVER = 2;

  /**
   * What came of a pass.
   *
   * @param planning how long it took to survey and plan
   * @param unfinished whether it left tasks untried
   */
  record Outcome(Survey survey, Plan plan, Pass pass, Duration planning, boolean unfinished) {}

  /**
   * What came of several.
   *
   * @param problem the last failure, or nothing
   */
  record Result(Survey survey, Plan plan, long copiesMade, String problem) {}

  private final Surveyor surveyor;
  private final Mender mender;
  private final Salvage salvage;
  private final Throttle throttle;
  private final Supplier<Roster> roster;
  private final BooleanSupplier active;
  private final Lock turn = new ReentrantLock(true);

  Passes(
      Surveyor surveyor,
      Mender mender,
      Salvage salvage,
      Throttle throttle,
      Supplier<Roster> roster,
      BooleanSupplier active) {
    this.surveyor = surveyor;
    this.mender = mender;
    this.salvage = salvage;
    this.throttle = throttle;
    this.roster = roster;
    this.active = active;
  }

  /** Makes one pass over all blocks, with patience for servers that are away. */
  Outcome routine() throws IOException, InterruptedException {
    return run(UnaryOperator.identity(), stock -> true, new Errand());
  }

  /** Makes passes over some blocks until they need no more, or nothing more can be done. */
  Result finish(Predicate<Stock> scope, Errand errand) throws IOException, InterruptedException {
    long copies = 0;
    String problem = "";
    for (int fruitless = 0; ; ) {
      Outcome outcome = run(Situation::impatient, scope, errand);
      Pass pass = outcome.pass();
      copies += pass.copies();
      problem = pass.problem().isEmpty() ? problem : pass.problem();
      if (pass.hasProgressed()) {
        fruitless = 0;
        continue;
      }
      // A block may have to be turned away by every server in turn.
      int servers = outcome.survey().situation().roster().servers().size();
      int tries = pass.wasDeferred() ? TRIES_WHILE_BUSY : TRIES + (pass.hasLearned() ? servers : 0);
      if (outcome.plan().total() == 0 || ++fruitless >= tries) {
        return new Result(outcome.survey(), outcome.plan(), copies, problem);
      }
      TimeUnit.MILLISECONDS.sleep(BETWEEN_TRIES.toMillis());
    }
  }

  private Outcome run(UnaryOperator<Situation> attitude, Predicate<Stock> scope, Errand errand)
      throws IOException, InterruptedException {
    turn.lockInterruptibly();
    try {
      requireActive();
      long start = System.nanoTime();
      Survey survey = surveyor.survey(TreePath.ROOT, errand);
      Situation situation = attitude.apply(survey.situation());
      Plan plan = Planner.plan(survey.inventory(), situation, scope, Planner.MOST_TASKS);
      Outcome outcome = carryOut(survey, plan, Duration.ofNanos(System.nanoTime() - start), errand);
      requireActive();
      return outcome;
    } finally {
      turn.unlock();
    }
  }

  private Outcome carryOut(Survey survey, Plan plan, Duration planning, Errand errand)
      throws InterruptedException {
    long start = System.nanoTime();
    long length = Math.max(LENGTH.toNanos(), 4 * planning.toNanos());
    Roster planned = survey.situation().roster();
    List<String> members = members(planned);
    // A plan is good for as long as it took, so that servers which come and go cannot stop all
    // work.
    BooleanSupplier fits =
        () ->
            System.nanoTime() - start < planning.toNanos() || members(roster.get()).equals(members);
    Pass pass =
        new Pass(
            throttle,
            () -> active.getAsBoolean() && fits.getAsBoolean(),
            () -> !surveyor.isOutdated(survey));
    AtomicLong tried = new AtomicLong();
    errand.begin("moving blocks", plan.total());
    try {
      if (plan.lostBlocks() > 0) {
        salvage.restoreLost(survey, pass);
      }
      Crew.forEach(
          plan.tasks(),
          THREADS_FOR_EACH_SERVER * planned.live().size(),
          task -> {
            if (System.nanoTime() - start < length && pass.goesOn()) {
              mender.mend(task, pass);
              tried.incrementAndGet();
              errand.advance();
            }
          });
      log(plan, pass);
      return new Outcome(
          survey, plan, pass, planning, tried.get() < plan.total() || !pass.goesOn());
    } finally {
      pass.end();
    }
  }

  private static List<String> members(Roster roster) {
    List<String> members = new ArrayList<>();
    roster.live().forEach(server -> members.add(server.id() + server.uri() + server.draining()));
    return members;
  }

  private static void log(Plan plan, Pass pass) {
    if (pass.hasProgressed()) {
      LOG.info("Upkeep made {} copies; {} blocks needed work", pass.copies(), plan.total());
    }
    if (!pass.problem().isEmpty()) {
      LOG.warn("Upkeep will try again. Its last failure: {}", Printable.of(pass.problem()));
    }
  }

  private void requireActive() throws UnavailableException {
    if (!active.getAsBoolean()) {
      throw new UnavailableException("The controller is not sure that it is still the active one");
    }
  }
}
