package org.freefactory.blocks;

import static java.util.Comparator.comparingInt;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.freefactory.blocks.wire.BorrowedServer;
import org.freefactory.blocks.wire.RosterRecord;
import org.freefactory.manifest.Md5;

/**
 * All that is needed to find any block of a cluster.
 *
 * @param copies how many a durable block has by default
 * @param servers every known one, live or not. They are sorted by id, shorter ones first, so that
 *     keep-9 comes before keep-10.
 */
public record Roster(
    String clusterId, Placement placement, int copies, List<Server> servers, Pass pass) {
  public Roster {
    servers =
        servers.stream()
            .sorted(comparingInt((Server server) -> server.id().length()).thenComparing(Server::id))
            .toList();
  }

  /** Makes a roster that opens no door. */
  public Roster(String clusterId, Placement placement, int copies, List<Server> servers) {
    this(clusterId, placement, copies, servers, Pass.NONE);
  }

  public Roster withPass(Pass next) {
    return new Roster(clusterId, placement, copies, servers, next);
  }

  static Roster from(RosterRecord wire) throws IOException {
    try {
      List<Server> servers = new ArrayList<>(wire.getServers().stream().map(Server::from).toList());
      Map<String, String> passes = null;
      if (wire.getBorrowed() != null) {
        passes = new HashMap<>();
        for (BorrowedServer lent : wire.getBorrowed()) {
          servers.add(Server.from(lent.getServer()));
          if (!lent.getPass().isEmpty()) {
            passes.put(lent.getServer().getId(), lent.getPass());
          }
        }
      }
      return new Roster(
          wire.getClusterId(),
          Placement.valueOf(wire.getPlacement()),
          wire.getCopies(),
          servers,
          new Pass(
              wire.getPass(),
              wire.getReadingPass(),
              Duration.ofMillis(wire.getPassMillis()),
              passes));
    } catch (IllegalArgumentException e) {
      throw new IOException("This client cannot use the cluster's roster: " + e.getMessage(), e);
    }
  }

  public RosterRecord toWire() {
    return new RosterRecord(
        clusterId,
        placement.name(),
        copies,
        servers.stream().filter(server -> !pass.isolates(server)).map(Server::toWire).toList(),
        pass.text(),
        pass.forReading(),
        pass.life().toMillis(),
        pass.borrowed() == null
            ? null
            : servers.stream()
                .filter(Server::borrowed)
                .map(server -> new BorrowedServer(server.toWire(), pass.textFor(server).orElse("")))
                .toList());
  }

  /** Returns this roster with its isolated servers absent, for when their tokens may have ended. */
  Roster withoutIsolated() {
    List<Server> rest =
        servers.stream()
            .map(
                server ->
                    server.live() && pass.isolates(server)
                        ? server.absent("not confirmed by a controller lately")
                        : server)
            .toList();
    return new Roster(clusterId, placement, copies, rest, pass);
  }

  /** Returns the servers that are live. */
  public List<Server> live() {
    return servers.stream().filter(Server::live).toList();
  }

  /** Returns a block's probe order: all servers, those that should hold it first. */
  public List<Server> order(Md5 block) {
    return placement.order(block, servers);
  }

  /**
   * Returns the servers that a writer would choose for so many copies if only the usable ones took
   * them: one permanent, spread over racks, and none that is draining. There may be too few.
   */
  public List<Server> homes(Md5 block, int wanted, Predicate<Server> usable) {
    List<Server> candidates = new ArrayList<>(servers.size());
    for (Server server : order(block)) {
      if (!server.draining() && usable.test(server)) {
        candidates.add(server);
      }
    }
    List<Server> chosen = new ArrayList<>();
    while (chosen.size() < wanted && !candidates.isEmpty()) {
      chosen.add(placement.takeNext(candidates, chosen));
    }
    return chosen;
  }
}
