package org.freefactory.upkeep;

import static org.apache.http.HttpStatus.SC_INTERNAL_SERVER_ERROR;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.Server;
import org.freefactory.errands.Errand;
import org.freefactory.manifest.Locator;
import org.freefactory.upkeep.Obstacles.Spot;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Has the servers hash their copies of the wanted blocks, all servers at once and each one block at
 * a time. A bad copy is set aside by its server, and so is missing from the next survey.
 */
final class Audit {
  private static final Logger LOG = LoggerFactory.getLogger(Audit.class);

  /** Marks a checksum as known, since any 32 bits may be one. */
  private static final long SEEN = 1L << 32;

  /**
   * What the next survey will not show.
   *
   * @param unchecked why, by id, for each server that stopped answering
   */
  record Findings(long badCopies, Obstacles obstacles, Map<String, String> unchecked) {
    static final Findings NONE = new Findings(0, Obstacles.NONE, Map.of());
  }

  private final BlockAdmin admin;
  private final Inventory inventory;
  private final Errand errand;
  private final AtomicLongArray checksums;
  private final AtomicLong bad = new AtomicLong();
  private final Set<Spot> unfit = ConcurrentHashMap.newKeySet();
  private final Set<Integer> suspects = ConcurrentHashMap.newKeySet();
  private final Map<String, String> unchecked = new ConcurrentHashMap<>();

  Audit(BlockAdmin admin, Inventory inventory, Errand errand) {
    this.admin = admin;
    this.inventory = inventory;
    this.errand = errand;
    checksums = new AtomicLongArray(inventory.count());
  }

  Findings run() throws InterruptedException {
    Map<Server, IntStream.Builder> shares = new HashMap<>();
    long copies = 0;
    for (int number = 0; number < inventory.count(); number++) {
      Stock stock = inventory.stock(number);
      for (Copy copy : stock.want().needed() > 0 ? stock.copies() : List.<Copy>of()) {
        shares.computeIfAbsent(copy.server(), same -> IntStream.builder()).add(number);
        copies++;
      }
    }
    errand.begin("hashing the copies", copies);
    Crew.forEach(
        new ArrayList<>(shares.entrySet()),
        shares.size(),
        share -> checkAll(share.getKey(), share.getValue().build().toArray()));
    return new Findings(bad.get(), new Obstacles(Map.of(), unfit, twins()), unchecked);
  }

  private void checkAll(Server server, int[] numbers) throws InterruptedException {
    try {
      for (int number : numbers) {
        if (Thread.interrupted()) {
          throw new InterruptedException();
        }
        check(server, number);
        errand.advance();
      }
    } catch (IOException e) {
      unchecked.put(server.id(), "it failed during the check: " + e.getMessage());
    }
  }

  private void check(Server server, int number) throws IOException {
    Locator block = inventory.block(number);
    try {
      long checksum = SEEN | Integer.toUnsignedLong(admin.crc32c(server, block));
      long other = checksums.getAndSet(number, checksum);
      if (other != 0 && other != checksum) {
        suspects.add(number);
      }
    } catch (Refusal e) {
      if (e.status() == SC_NOT_FOUND) {
        // It has moved since it was listed, and was verified on the way.
        return;
      }
      suspects.add(number);
    }
    try {
      if (!admin.check(server, block)) {
        bad.incrementAndGet();
      }
    } catch (Refusal e) {
      if (e.status() != SC_INTERNAL_SERVER_ERROR) {
        throw e;
      }
      bad.incrementAndGet();
      unfit.add(new Spot(block, server.id()));
    }
  }

  /** Compares again the copies that disagreed, now that the bad ones are gone. */
  private Set<Locator> twins() {
    Set<Locator> twins = new HashSet<>();
    for (int number : suspects) {
      Locator block = inventory.block(number);
      Set<Integer> found = new HashSet<>();
      for (Copy copy : inventory.stock(number).copies()) {
        try {
          if (!unchecked.containsKey(copy.server().id())) {
            found.add(admin.crc32c(copy.server(), block));
          }
        } catch (IOException e) {
          LOG.debug("{} has no copy of {} to compare", copy.server().id(), block, e);
        }
      }
      if (found.size() > 1) {
        twins.add(block);
      }
    }
    return twins;
  }
}
