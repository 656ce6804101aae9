package org.freefactory.garbage;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.rpc.UnavailableException;

/** The block servers of one chore. One that is absent or fails is left alone, with a warning. */
final class Servers {
  interface Visit {
    void to(Server server) throws IOException;
  }

  private final List<Server> all;
  private final BooleanSupplier active;
  private final Map<String, String> leftAlone = new TreeMap<>();

  Servers(Roster roster, BooleanSupplier active) {
    all = roster.servers();
    this.active = active;
    for (Server server : all) {
      if (!server.live()) {
        leftAlone.put(server.id(), server.absence());
      }
    }
  }

  void each(Visit visit) throws UnavailableException {
    for (Server server : all) {
      one(server, visit);
    }
  }

  void one(Server server, Visit visit) throws UnavailableException {
    if (!active.getAsBoolean()) {
      throw new UnavailableException("This controller may no longer be the active one");
    }
    if (!leftAlone.containsKey(server.id())) {
      try {
        visit.to(server);
      } catch (IOException e) {
        leftAlone.put(server.id(), String.valueOf(e.getMessage()));
      }
    }
  }

  /** Whether a block that no server has listed is certainly on none. */
  boolean listedEveryVolume() {
    return leftAlone.isEmpty()
        && all.stream().allMatch(server -> server.report().failedVolumes().isEmpty());
  }

  List<String> warnings() {
    return leftAlone.entrySet().stream()
        .map(server -> server.getKey() + " was left out: " + server.getValue())
        .toList();
  }
}
