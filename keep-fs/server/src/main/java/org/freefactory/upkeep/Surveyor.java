package org.freefactory.upkeep;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.catalog.Catalog;
import org.freefactory.errands.Errand;
import org.freefactory.journal.Roots;
import org.freefactory.keep.GarbageSettings;
import org.freefactory.manifest.TreePath;

/**
 * Reads the roots, and then the servers' listings. In that order, a block that is written meanwhile
 * looks unused and never lost. Safe for use by many threads.
 */
final class Surveyor {
  private final Catalog catalog;
  private final Roots roots;
  private final BlockAdmin admin;
  private final Setbacks setbacks;
  private final Duration wait;
  private final Duration settle;
  private final Duration grace;
  private final ReadWriteLock listing = new ReentrantReadWriteLock(true);

  /** When this term first missed each server. A new controller gives each the whole wait again. */
  private final Map<String, Long> missedAt = new HashMap<>();

  Surveyor(
      Configuration configuration,
      Catalog catalog,
      Roots roots,
      BlockAdmin admin,
      Setbacks setbacks) {
    this.catalog = catalog;
    this.roots = roots;
    this.admin = admin;
    this.setbacks = setbacks;
    wait = UpkeepSettings.WAIT.from(configuration);
    settle = UpkeepSettings.SETTLE.from(configuration);
    grace = GarbageSettings.GRACE.from(configuration);
  }

  /**
   * Returns the lock that a drop must hold. Without it a survey could list a block's new server
   * before a move and its old one after, and take it for lost.
   */
  Lock dropLock() {
    return listing.readLock();
  }

  /** Whether an edit since this survey may have raised the copies that a block should have. */
  boolean isOutdated(Survey survey) {
    return roots.raises() != survey.raises();
  }

  /** Surveys the blocks at and below a path; for the root, also those that nothing uses. */
  Survey survey(TreePath top, Errand errand) throws IOException, InterruptedException {
    errand.begin("reading the tree", Errand.UNKNOWN);
    long raises = roots.raises();
    Inventory inventory = new Inventory();
    Demand demand = new Demand(inventory, catalog.roster(), top);
    roots.walk(top, demand);
    Demand.Summary summary = demand.finish();

    errand.begin("listing the copies", Errand.UNKNOWN);
    listing.writeLock().lockInterruptibly();
    try {
      Roster roster = catalog.roster();
      Map<String, String> absent = list(roster.servers(), inventory, top, errand);
      boolean complete = top.isRoot() && summary.unreadable().isEmpty();
      Situation situation =
          new Situation(
              roster,
              absent,
              awaited(absent),
              setbacks.obstacles(),
              complete,
              settle.toMillis(),
              grace.toMillis());
      return new Survey(inventory, situation, summary, raises);
    } finally {
      listing.writeLock().unlock();
    }
  }

  /** Returns why, for each server that gave no whole listing. */
  private Map<String, String> list(
      List<Server> servers, Inventory inventory, TreePath top, Errand errand)
      throws InterruptedException {
    Map<String, String> absent = new ConcurrentHashMap<>();
    Crew.forEach(
        servers,
        servers.size(),
        server -> {
          if (!server.live()) {
            absent.put(server.id(), server.absence());
            return;
          }
          try {
            admin.index(
                server,
                "",
                listed -> {
                  enter(inventory, top, server, listed);
                  errand.advance();
                });
          } catch (IOException e) {
            absent.put(server.id(), String.valueOf(e.getMessage()));
          }
        });
    absent.keySet().forEach(inventory::discard);
    return Map.copyOf(absent);
  }

  private static void enter(Inventory inventory, TreePath top, Server server, StoredCopy listed) {
    Copy copy = new Copy(server, listed.durable(), listed.stamp(), listed.age().toMillis());
    synchronized (inventory) {
      if (top.isRoot() || inventory.contains(listed.block())) {
        inventory.add(listed.block(), copy);
      }
    }
  }

  private Map<String, Long> awaited(Map<String, String> absent) {
    long now = System.nanoTime();
    missedAt.keySet().retainAll(absent.keySet());
    Map<String, Long> awaited = new HashMap<>();
    for (String server : absent.keySet()) {
      Duration away = Duration.ofNanos(now - missedAt.computeIfAbsent(server, same -> now));
      if (away.compareTo(wait) < 0) {
        awaited.put(server, away.toMillis());
      }
    }
    return awaited;
  }
}
