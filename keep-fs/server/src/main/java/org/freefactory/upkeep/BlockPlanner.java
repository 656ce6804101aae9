package org.freefactory.upkeep;

import static java.util.Comparator.comparingLong;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;
import org.freefactory.upkeep.Task.Reason;

/**
 * Decides about one block that has at least one copy.
 *
 * <p>The block's homes are where a writer would put it now. Each home that lacks a copy gets one,
 * and the copies elsewhere go once all homes are known to have theirs. A server that has only just
 * gone away keeps its place as a home: that stops both the copying and the dropping, and needs no
 * memory of what it held.
 */
final class BlockPlanner {
  private final Stock stock;
  private final Locator block;
  private final Situation situation;
  private final List<Copy> durable;
  private final boolean leaving;

  BlockPlanner(Stock stock, Situation situation) {
    this.stock = stock;
    this.situation = situation;
    block = stock.block();
    durable = stock.durableCopies();
    leaving = count(stock.copies(), copy -> copy.server().draining()) > 0;
  }

  Optional<Task> plan() {
    if (!situation.complete()) {
      return topUp();
    }
    if (stock.want().needed() > 0) {
      return arrange();
    }
    if (leaving) {
      return evacuate();
    }
    boolean garbage = count(durable, copy -> copy.age() < situation.grace()) == 0;
    return garbage ? Optional.empty() : topUp();
  }

  /**
   * Adds the copies that are lacking, and drops none. It is for a block whose wanted copies are not
   * known: a root is unreadable, or the block belongs to a key with no name.
   */
  private Optional<Task> topUp() {
    int presumed = durable.isEmpty() ? 0 : situation.roster().copies();
    Want want = stock.want().needed() > 0 ? stock.want() : Want.exactly(presumed);
    List<Server> homes = homes(want.desired(), this::mayBeHome);
    int lacking =
        want.desired()
            - count(durable, copy -> !copy.server().draining())
            - count(homes, home -> !situation.answers(home));
    return task(
        want,
        true,
        unfilled(homes).stream().limit(Math.max(lacking, 0)).toList(),
        homes,
        List.of());
  }

  private Optional<Task> arrange() {
    Want want = stock.want();
    if (leaving) {
      // A drain does not wait for writers, but leaves them enough to survive a failure.
      int counted = Math.min(count(durable, this::isYoung), situation.roster().copies());
      want = want.and(Want.exactly(counted));
    }
    List<Server> homes = homes(want.desired(), this::mayBeHome);
    boolean mayDrop =
        homes.size() >= want.needed() && count(homes, situation::answers) == homes.size();
    return task(want, true, unfilled(homes), homes, mayDrop ? strays(homes) : List.of());
  }

  /** Returns the copies that are not at home, less as many as a writer may still be counting on. */
  private List<Copy> strays(List<Server> homes) {
    List<Copy> strays = new ArrayList<>();
    for (Copy copy : durable) {
      if (!homes.contains(copy.server()) && !copy.server().draining()) {
        strays.add(copy);
      }
    }
    int counted = count(durable, copy -> isYoung(copy) && !copy.server().draining());
    strays.sort(comparingLong(Copy::age));
    strays.subList(0, Math.max(counted - homes.size(), 0)).clear();
    if (leaving) {
      strays.addAll(leavers(homes));
    }
    return strays;
  }

  /**
   * Moves a block that no root wants off draining servers. Its other copies stay where they are.
   */
  private Optional<Task> evacuate() {
    List<Copy> counted = durable.isEmpty() ? stock.copies() : durable;
    int copies = durable.isEmpty() ? 1 : Math.min(durable.size(), situation.roster().copies());
    List<Server> keepers = new ArrayList<>();
    counted.stream().map(Copy::server).filter(server -> !server.draining()).forEach(keepers::add);
    List<Server> targets = new ArrayList<>();
    boolean lacksPermanent = !leavesPermanentCopy(keepers);
    for (Server home : homes(copies, server -> mayBeHome(server) && !keepers.contains(server))) {
      if (keepers.size() + targets.size() < copies || (lacksPermanent && !home.borrowed())) {
        targets.add(home);
        lacksPermanent &= home.borrowed();
      }
    }
    keepers.addAll(targets);
    List<Copy> drops = keepers.size() >= copies ? leavers(keepers) : List.of();
    return task(Want.NONE, !durable.isEmpty(), targets, keepers, drops);
  }

  private List<Copy> leavers(List<Server> keepers) {
    return leavesPermanentCopy(keepers)
        ? stock.copies().stream().filter(copy -> copy.server().draining()).toList()
        : List.of();
  }

  /** Whether a durable block that has a permanent server keeps one, or none is staying. */
  private boolean leavesPermanentCopy(List<Server> keepers) {
    return count(durable, copy -> !copy.server().borrowed()) == 0
        || count(keepers, keeper -> !keeper.borrowed()) > 0
        || count(situation.roster().servers(), any -> !any.borrowed() && !any.draining()) == 0;
  }

  private List<Server> homes(int copies, Predicate<Server> eligible) {
    return copies == 0 ? List.of() : situation.roster().homes(block.md5(), copies, eligible);
  }

  private boolean mayBeHome(Server server) {
    if (server.draining()) {
      return false;
    }
    if (!situation.answers(server)) {
      // It cannot hold a block that was first written after it left.
      Long away = situation.awaited().get(server.id());
      return !leaving && away != null && count(durable, copy -> copy.age() >= away) > 0;
    }
    return holds(stock.copies(), server)
        || (situation.obstacles().hasRoom(server, block)
            && !situation.obstacles().isUnfit(server, block));
  }

  private List<Server> unfilled(List<Server> homes) {
    List<Server> unfilled = new ArrayList<>();
    for (Server home : homes) {
      if (situation.answers(home) && !holds(durable, home)) {
        unfilled.add(home);
      }
    }
    return unfilled;
  }

  private Optional<Task> task(
      Want want, boolean isDurable, List<Server> targets, List<Server> keepers, List<Copy> drops) {
    // Nobody can tell which of two different blocks a file means, so neither may go.
    if (!drops.isEmpty() && situation.obstacles().twins().contains(block)) {
      return task(want, isDurable, targets, keepers, List.of());
    }
    if (targets.isEmpty() && drops.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        new Task(
            block,
            reason(want, targets, keepers),
            isDurable,
            stock.copies(),
            targets,
            drops.isEmpty() ? List.of() : keepers,
            drops));
  }

  private Reason reason(Want want, List<Server> targets, List<Server> homes) {
    if (durable.size() < want.needed()) {
      return Reason.SHORT;
    }
    List<Server> holders = durable.stream().map(Copy::server).toList();
    if (want.needed() > 0
        && ((allBorrowed(holders) && !allBorrowed(homes)) || racks(holders) < racks(homes))) {
      return Reason.EXPOSED;
    }
    if (leaving) {
      return Reason.LEAVING;
    }
    return targets.isEmpty() ? Reason.SURPLUS : Reason.MISPLACED;
  }

  private boolean isYoung(Copy copy) {
    return copy.age() < situation.settle();
  }

  private static boolean allBorrowed(List<Server> servers) {
    return count(servers, Server::borrowed) == servers.size();
  }

  private static long racks(List<Server> servers) {
    return servers.stream().map(Server::rack).distinct().count();
  }

  private static boolean holds(List<Copy> copies, Server server) {
    return count(copies, copy -> copy.server().id().equals(server.id())) > 0;
  }

  /** A loop, since a stream for each of millions of blocks would cost most of the planning. */
  private static <T> int count(List<T> items, Predicate<T> test) {
    int count = 0;
    for (T item : items) {
      count += test.test(item) ? 1 : 0;
    }
    return count;
  }
}
