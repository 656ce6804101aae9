package org.freefactory.garbage;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.manifest.Locator;
import org.freefactory.rpc.Backoff;

/**
 * Makes scratch blocks durable. One scratch copy is left as it is until all the other copies are
 * made, so a promotion that fails halfway is still seen to be owed, by this controller or the next.
 */
public final class Promotion {
  private final Supplier<Roster> roster;
  private final BlockAdmin admin;
  private final BlockClient blocks;
  private final Duration patience;

  public Promotion(
      Supplier<Roster> roster, BlockAdmin admin, BlockClient blocks, Duration patience) {
    this.roster = roster;
    this.admin = admin;
    this.blocks = blocks;
    this.patience = patience;
  }

  void promote(Roll.Scratch scratch) throws IOException {
    Locator block = scratch.block().withoutHints();
    Backoff backoff = new Backoff(patience);
    Map<String, String> failures = new TreeMap<>();
    while (!copyElsewhere(block, scratch.holder(), failures)) {
      if (!backoff.pause()) {
        StringBuilder message =
            new StringBuilder(
                "Nothing was changed: too few servers can take a durable copy of the scratch block "
                    + block);
        failures.forEach((server, why) -> message.append("\n  " + server + ": " + why));
        throw new IOException(message.toString());
      }
    }
    blocks.promote(block, Storage.DURABLE);
  }

  /** Returns whether servers other than the holder now have all durable copies but one. */
  private boolean copyElsewhere(Locator block, Server holder, Map<String, String> failures) {
    Roster now = roster.get();
    int lacking = now.copies() - 1;
    failures.clear();
    for (Server server : now.homes(block.md5(), now.servers().size(), Server::live)) {
      if (lacking > 0 && !server.id().equals(holder.id())) {
        try {
          admin.copy(server, block, Duration.ZERO);
          lacking--;
        } catch (IOException e) {
          failures.put(server.id(), String.valueOf(e.getMessage()));
        }
      }
    }
    now.servers().stream()
        .filter(server -> !server.live())
        .forEach(server -> failures.put(server.id(), server.absence()));
    return lacking == 0;
  }
}
