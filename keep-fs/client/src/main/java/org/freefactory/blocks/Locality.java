package org.freefactory.blocks;

import static java.util.Comparator.comparingInt;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.manifest.Locator;

/** Where a reader is, and so in which order it tries the servers. */
final class Locality {
  /** Looked up only once a choice depends on it, because a name service can be slow. */
  private static final class ThisMachine {
    static final String NAME = lookUp();

    private static String lookUp() {
      try {
        return InetAddress.getLocalHost().getCanonicalHostName();
      } catch (UnknownHostException e) {
        return "localhost";
      }
    }
  }

  private final String host;
  private final String rack;

  Locality(Configuration configuration) {
    host = BlockSettings.HOST.from(configuration);
    rack = BlockSettings.RACK.from(configuration);
  }

  /**
   * Returns all servers: those that a hint says have a copy, those that should have one, nearest
   * first, then the other live ones, and last those that were absent when the roster was made. A
   * lender could make up bytes and their CRC32C, so isolated servers follow all other live ones.
   */
  List<Server> readingOrder(Roster roster, Locator block) {
    List<Server> probes = roster.order(block.md5());
    List<Server> order = new ArrayList<>(probes);
    order.sort(comparingInt(server -> server.live() ? 0 : 1));
    int likely = (int) order.stream().limit(roster.copies()).filter(Server::live).count();
    List<Server> holders = order.subList(0, likely);
    if (holders.stream().anyMatch(server -> !server.host().equals(order.get(0).host()))) {
      String ownHost = host.isEmpty() ? ThisMachine.NAME : host;
      String ownRack = rack.isEmpty() ? rackOf(ownHost, roster) : rack;
      holders.sort(
          comparingInt(
              server -> server.host().equals(ownHost) ? 0 : server.rack().equals(ownRack) ? 1 : 2));
    }
    for (ClusterHint hint : ClusterHint.in(block)) {
      order.sort(
          comparingInt(
              server -> server.live() && hint.positions().testBit(probes.indexOf(server)) ? 0 : 1));
    }
    if (probes.stream().anyMatch(roster.pass()::isolates)) {
      order.sort(
          comparingInt(server -> !server.live() ? 2 : roster.pass().isolates(server) ? 1 : 0));
    }
    return order;
  }

  private static String rackOf(String host, Roster roster) {
    return roster.servers().stream()
        .filter(server -> server.host().equals(host))
        .map(Server::rack)
        .findFirst()
        .orElse("");
  }
}
