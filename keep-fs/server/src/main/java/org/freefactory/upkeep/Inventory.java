package org.freefactory.upkeep;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;

/**
 * The {@link Stock} of millions of blocks, packed into arrays. One thread at a time fills it; after
 * that any may read it.
 */
final class Inventory {
  private static final int END = 0;

  private final BlockIndex blocks = new BlockIndex();
  private final Set<String> discarded = new HashSet<>();

  // By block number.
  private short[] needed = new short[16];
  private short[] desired = new short[16];
  private int[] lastCopy = new int[16];

  // By copy number, from 1. Each block's copies are a chain.
  private Server[] holder = new Server[16];
  private boolean[] durable = new boolean[16];
  private long[] stamp = new long[16];
  private long[] age = new long[16];
  private int[] previousCopy = new int[16];
  private int copies;

  int count() {
    return blocks.count();
  }

  boolean contains(Locator block) {
    return blocks.find(block) != BlockIndex.ABSENT;
  }

  Locator block(int number) {
    return blocks.block(number);
  }

  /** Notes one use of a block, and returns its number. The most demanding use counts. */
  int want(Locator block, Want want) {
    int number = blocks.add(block);
    if (number == lastCopy.length) {
      needed = Arrays.copyOf(needed, longer(number));
      desired = Arrays.copyOf(desired, longer(number));
      lastCopy = Arrays.copyOf(lastCopy, longer(number));
    }
    needed[number] = most(needed[number], want.needed());
    desired[number] = most(desired[number], want.desired());
    return number;
  }

  /** Notes a copy. A server counts once, however often it lists the block. */
  void add(Locator block, Copy copy) {
    int number = want(block, Want.NONE);
    for (int at = lastCopy[number]; at != END; at = previousCopy[at]) {
      if (holder[at].id().equals(copy.server().id())) {
        return;
      }
    }
    if (++copies == holder.length) {
      holder = Arrays.copyOf(holder, longer(copies));
      durable = Arrays.copyOf(durable, longer(copies));
      stamp = Arrays.copyOf(stamp, longer(copies));
      age = Arrays.copyOf(age, longer(copies));
      previousCopy = Arrays.copyOf(previousCopy, longer(copies));
    }
    holder[copies] = copy.server();
    durable[copies] = copy.durable();
    stamp[copies] = copy.stamp();
    age[copies] = copy.age();
    previousCopy[copies] = lastCopy[number];
    lastCopy[number] = copies;
  }

  /** Leaves out a server's copies, because its listing broke off. */
  void discard(String server) {
    discarded.add(server);
  }

  Optional<Stock> stock(Locator block) {
    int number = blocks.find(block);
    return number == BlockIndex.ABSENT ? Optional.empty() : Optional.of(stock(number));
  }

  Stock stock(int number) {
    List<Copy> found = new ArrayList<>(4);
    for (int at = lastCopy[number]; at != END; at = previousCopy[at]) {
      if (discarded.isEmpty() || !discarded.contains(holder[at].id())) {
        found.add(new Copy(holder[at], durable[at], stamp[at], age[at]));
      }
    }
    return new Stock(block(number), new Want(needed[number], desired[number]), found);
  }

  private static short most(short known, int asked) {
    return (short) Math.max(known, Math.min(asked, Short.MAX_VALUE));
  }

  private static int longer(int length) {
    return length + length / 2;
  }
}
