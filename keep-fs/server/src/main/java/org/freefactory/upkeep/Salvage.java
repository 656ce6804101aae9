package org.freefactory.upkeep;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;

/** Brings back from the trash the wanted blocks that have no other copy. */
final class Salvage {
  private final BlockAdmin admin;

  Salvage(BlockAdmin admin) {
    this.admin = admin;
  }

  void restoreLost(Survey survey, Pass pass) throws InterruptedException {
    List<Server> servers =
        survey.situation().roster().servers().stream().filter(survey.situation()::answers).toList();
    Crew.forEach(servers, servers.size(), server -> restoreLost(survey.inventory(), server, pass));
  }

  private void restoreLost(Inventory inventory, Server server, Pass pass) {
    try {
      List<Locator> lost = new ArrayList<>();
      admin.listTrash(
          server,
          trashed -> {
            if (inventory.stock(trashed.block()).filter(Stock::isLost).isPresent()) {
              lost.add(trashed.block());
            }
          });
      for (Locator block : lost) {
        if (pass.goesOn() && admin.restore(server, block)) {
          pass.copied();
        }
      }
    } catch (IOException e) {
      pass.failed("Cannot search the trash of " + server.id() + ": " + e.getMessage());
    }
  }
}
