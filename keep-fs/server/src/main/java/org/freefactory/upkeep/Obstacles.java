package org.freefactory.upkeep;

import java.util.Map;
import java.util.Set;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;

/**
 * What recent failures have shown, so that a plan goes round them.
 *
 * @param tooLarge by server id, the smallest block that it had no room for
 * @param unfit the servers that cannot keep a block: their disk fails on it, or they have other
 *     bytes under its MD5
 * @param twins the blocks whose copies all have the right MD5, and yet differ
 */
record Obstacles(Map<String, Integer> tooLarge, Set<Spot> unfit, Set<Locator> twins) {
  static final Obstacles NONE = new Obstacles(Map.of(), Set.of(), Set.of());

  /** A block on a server. */
  record Spot(Locator block, String server) {}

  boolean isUnfit(Server server, Locator block) {
    return !unfit.isEmpty() && unfit.contains(new Spot(block, server.id()));
  }

  boolean hasRoom(Server server, Locator block) {
    return block.size() <= server.report().free()
        && block.size() < tooLarge.getOrDefault(server.id(), Integer.MAX_VALUE);
  }

  /** Returns a stock without the copies that cannot be relied on. */
  Stock sound(Stock stock) {
    return unfit.isEmpty()
        ? stock
        : new Stock(
            stock.block(),
            stock.want(),
            stock.copies().stream()
                .filter(copy -> !isUnfit(copy.server(), stock.block()))
                .toList());
  }
}
