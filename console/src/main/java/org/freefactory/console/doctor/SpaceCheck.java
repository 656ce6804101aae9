package org.freefactory.console.doctor;

import static org.freefactory.console.doctor.Finding.Topic.SPACE;

import java.util.ArrayList;
import java.util.List;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.console.Words;

/** Judges whether the block servers have room for a block's copies, now and after a failure. */
final class SpaceCheck {
  private static final long BLOCK = 64 << 20;
  private static final String MAKE_ROOM = "Add a disk or a server, or delete data and run 'ff gc'.";

  private SpaceCheck() {}

  static List<Finding> of(Roster roster) {
    List<Finding> findings = new ArrayList<>();
    for (Server server : roster.live()) {
      for (String volume : server.report().failedVolumes()) {
        findings.add(
            SPACE.problem(
                "A volume of " + server.id() + " has failed: " + volume,
                "Mend or replace the disk on " + server.host() + ", and run 'ff fsck'."));
      }
      if (!server.draining() && server.report().free() < server.capacity() / 10) {
        findings.add(
            SPACE.warning(
                "%s on %s has only %s free"
                    .formatted(server.id(), server.host(), Words.bytes(server.report().free())),
                MAKE_ROOM));
      }
    }
    List<Server> open =
        roster.live().stream()
            .filter(server -> !server.draining() && server.report().free() >= BLOCK)
            .toList();
    String count =
        "Block servers with room: %s, for %s of each block"
            .formatted(open.size(), roster.copies() == 1 ? "1 copy" : roster.copies() + " copies");
    if (open.size() < roster.copies()) {
      findings.add(SPACE.problem(count, "Writes fail. " + MAKE_ROOM));
    } else if (open.size() == roster.copies()) {
      findings.add(SPACE.warning(count, "Writes fail while one is down. Add a server."));
    } else {
      long free = open.stream().mapToLong(server -> server.report().free()).sum();
      findings.add(SPACE.ok(count + "; " + Words.bytes(free) + " are free"));
    }
    return findings;
  }
}
