package org.freefactory.upkeep;

import static org.apache.http.HttpStatus.SC_CONFLICT;
import static org.apache.http.HttpStatus.SC_INSUFFICIENT_STORAGE;
import static org.apache.http.HttpStatus.SC_INTERNAL_SERVER_ERROR;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.Lock;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.StoredCopy;

/**
 * Carries out tasks. The servers move the bytes; none pass through here. Safe for many threads.
 *
 * <p>A plan is old by the time it is carried out, so a drop rests on nothing in it. The keepers are
 * verified and written anew just before, and the server drops only a copy that nobody has written
 * since it was listed. So a writer that has counted the copy wins, and so does another controller
 * that has made it a keeper.
 */
final class Mender {
  private final BlockAdmin admin;
  private final Setbacks setbacks;
  private final Counters counters;
  private final Lock dropLock;

  Mender(BlockAdmin admin, Setbacks setbacks, Counters counters, Lock dropLock) {
    this.admin = admin;
    this.setbacks = setbacks;
    this.counters = counters;
    this.dropLock = dropLock;
  }

  /** Does as much of a task as it can, and tells the pass what came of it. */
  void mend(Task task, Pass pass) throws InterruptedException {
    boolean filled = true;
    // Scratch is moved by the drop itself, which keeps its class.
    for (Server target : task.durable() ? task.targets() : List.<Server>of()) {
      if (!setbacks.isFull(target, task.block()) && fill(task, target, pass)) {
        counters.copiesMade.increment();
        counters.bytesCopied.add(task.block().size());
        pass.copied();
      } else {
        filled = false;
      }
    }
    try {
      for (Copy copy : filled ? task.drops() : List.<Copy>of()) {
        dropUnlessTwin(task, copy, pass);
      }
    } catch (IOException e) {
      fail(pass, "Cannot drop a copy of " + task.block(), e);
      if (task.durable()) {
        // Finds out whether a keeper is to blame, so that the next plan can choose another.
        for (Server keeper : task.keepers()) {
          fill(task, keeper, pass);
        }
      } else if (e instanceof Refusal refusal) {
        heed(task, task.keepers().get(0), refusal, pass);
      }
      if (!(e instanceof Refusal)) {
        task.drops().forEach(copy -> pass.shun(copy.server()));
      }
    }
  }

  /** Returns whether the server has a good copy now. */
  private boolean fill(Task task, Server target, Pass pass) throws InterruptedException {
    if (!pass.awaitTurn(target, task.block())) {
      return false;
    }
    try {
      admin.copy(target, task.block(), Duration.ofMillis(task.leastAge()));
      return true;
    } catch (IOException e) {
      fail(pass, "Cannot copy " + task.block() + " to " + target.id(), e);
      if (e instanceof Refusal refusal) {
        heed(task, target, refusal, pass);
      } else {
        pass.shun(target);
      }
      return false;
    }
  }

  private void heed(Task task, Server target, Refusal refusal, Pass pass)
      throws InterruptedException {
    switch (refusal.status()) {
      case SC_INSUFFICIENT_STORAGE -> {
        setbacks.noteFull(target, task.block());
        pass.learned();
      }
      case SC_CONFLICT, SC_INTERNAL_SERVER_ERROR -> {
        setbacks.noteUnfit(target, task.block());
        pass.learned();
      }
      case SC_SERVICE_UNAVAILABLE -> pass.deferred();
      default -> checkSources(task, pass);
    }
  }

  /** A file that was cut short is listed as a block of its own, which nobody can fetch. */
  private void checkSources(Task task, Pass pass) throws InterruptedException {
    for (Copy source : task.sources()) {
      try {
        if (pass.awaitTurn(source.server(), task.block())
            && !admin.check(source.server(), task.block())) {
          counters.badCopies.increment();
          pass.progressed();
        }
      } catch (IOException e) {
        fail(pass, "Cannot check " + task.block() + " on " + source.server().id(), e);
      }
    }
  }

  /** Copies that seem to differ mostly have a rotted checksum, which a check makes anew. */
  private void dropUnlessTwin(Task task, Copy copy, Pass pass)
      throws IOException, InterruptedException {
    if (dropIfAlike(task, copy, pass)) {
      return;
    }
    checkSources(task, pass);
    if (!dropIfAlike(task, copy, pass)) {
      setbacks.noteTwins(task.block());
      pass.failed("The copies of " + task.block() + " differ, so all of them stay");
      pass.learned();
    }
  }

  /** Returns false if a keeper has other bytes under the block's MD5. */
  private boolean dropIfAlike(Task task, Copy copy, Pass pass)
      throws IOException, InterruptedException {
    for (Server keeper : task.keepers()) {
      if (!pass.mayDrop(task)
          || pass.shuns(copy.server())
          || !pass.awaitTurn(keeper, task.block())) {
        return true;
      }
    }
    StoredCopy listed =
        new StoredCopy(task.block(), copy.durable(), copy.stamp(), Duration.ofMillis(copy.age()));
    dropLock.lockInterruptibly();
    try {
      if (pass.mayDrop(task) && admin.dropSurplus(copy.server(), listed, task.keepers())) {
        counters.copiesDropped.increment();
        pass.progressed();
      }
      return true;
    } catch (Refusal e) {
      if (e.status() == SC_CONFLICT) {
        return false;
      }
      throw e;
    } finally {
      dropLock.unlock();
    }
  }

  private void fail(Pass pass, String problem, IOException why) {
    counters.failedTasks.increment();
    pass.failed(problem + ": " + why.getMessage());
  }
}
