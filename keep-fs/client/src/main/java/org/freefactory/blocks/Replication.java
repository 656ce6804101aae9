package org.freefactory.blocks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.apache.http.HttpStatus.SC_CONFLICT;
import static org.apache.http.HttpStatus.SC_FAILED_DEPENDENCY;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.freefactory.manifest.Locator;

/**
 * Makes the copies of one block: as many at once as are wanted, and for each that fails, the next
 * server of the order. The calling thread only watches, and cuts off an upload that stands still.
 */
final class Replication {
  /** Makes one copy. */
  @FunctionalInterface
  interface Copier {
    void copy(Link link) throws IOException;
  }

  private final Cluster cluster;
  private final Workers workers;
  private final Duration timeout;
  private final Locator block;
  private final Copier copier;
  private final List<Server> holders = new ArrayList<>();
  private final Map<Link, CompletableFuture<?>> running = new HashMap<>();
  private final BlockingQueue<Link> ended = new LinkedBlockingQueue<>();
  private boolean collided;

  Replication(Cluster cluster, Workers workers, Duration timeout, Locator block, Copier copier) {
    this.cluster = cluster;
    this.workers = workers;
    this.timeout = timeout;
    this.block = block;
    this.copier = copier;
  }

  /** However this ends, no copier is running afterwards. */
  void run(Storage asked) throws IOException {
    Storage storage = cluster.toMake(asked);
    Cluster.Tries tries = cluster.tries();
    try {
      while (true) {
        Roster roster = tries.roster();
        Problems problems = walk(roster, storage);
        int needed = storage.neededCopies(roster);
        if (collided) {
          throw new CollisionException(block.md5());
        }
        if (holders.size() >= needed) {
          // Only a permanent server gives the permit by which a user's block enters a file.
          if (!roster.pass().needsPermits()
              || !holders.stream().allMatch(roster.pass()::isolates)) {
            return;
          }
          Refusal alone =
              new Refusal(
                  SC_FAILED_DEPENDENCY,
                  "borrowed; its copy counts only beside one on a permanent server");
          holders.forEach(holder -> problems.add(holder, alone));
          holders.clear();
        }
        if (roster.servers().size() < needed) {
          problems.addShortage();
        }
        if (!tries.again(problems)) {
          problems.checkAllowed("store", block);
          throw new TooFewCopiesException(
              block, holders.size(), needed, roster.servers().size(), problems);
        }
      }
    } finally {
      running.keySet().forEach(Link::cut);
      running.values().forEach(copy -> copy.handle((result, failure) -> true).join());
    }
  }

  private Problems walk(Roster roster, Storage storage) throws IOException {
    Problems problems = new Problems();
    List<Server> trusted = new ArrayList<>();
    List<Server> suspects = new ArrayList<>();
    for (Server server : roster.order(block.md5())) {
      if (holders.stream().anyMatch(holder -> holder.id().equals(server.id()))) {
        continue;
      }
      if (!server.live()) {
        problems.addAbsent(server);
      } else if (server.draining()) {
        problems.addDraining(server);
      } else {
        (cluster.isSuspect(server) ? suspects : trusted).add(server);
      }
    }
    while (true) {
      List<Server> chosen = new ArrayList<>(holders);
      running.keySet().forEach(link -> chosen.add(link.server()));
      // A spare copy is not worth a time-out.
      List<Server> candidates =
          trusted.isEmpty() && chosen.size() < storage.neededCopies(roster) ? suspects : trusted;
      if (!collided && chosen.size() < storage.wantedCopies(roster) && !candidates.isEmpty()) {
        start(cluster.link(roster, roster.placement().takeNext(candidates, chosen)));
      } else if (running.isEmpty()) {
        return problems;
      } else {
        settle(awaitAny(), problems);
      }
    }
  }

  private void start(Link link) {
    CompletableFuture<?> copy =
        workers.start(
            () -> {
              copier.copy(link);
              return link;
            });
    running.put(link, copy.whenComplete((result, failure) -> ended.add(link)));
  }

  private Link awaitAny() throws IOException {
    try {
      Link link;
      while ((link = ended.poll(timeout.toMillis() / 4 + 1, MILLISECONDS)) == null) {
        running.keySet().stream().filter(each -> each.isStalled(timeout)).forEach(Link::cut);
      }
      return link;
    } catch (InterruptedException e) {
      throw Workers.interrupted();
    }
  }

  private void settle(Link link, Problems problems) throws IOException {
    try {
      Workers.await(running.remove(link));
      holders.add(link.server());
    } catch (IOException e) {
      if (e instanceof SpillFile.SpillException || Thread.currentThread().isInterrupted()) {
        throw e;
      }
      collided |= e instanceof Refusal refusal && refusal.status() == SC_CONFLICT;
      cluster.failed(link.server(), e);
      problems.add(link.server(), e);
    }
  }
}
