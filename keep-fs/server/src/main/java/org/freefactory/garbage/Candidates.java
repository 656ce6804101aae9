package org.freefactory.garbage;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.manifest.Locator;

/** Decides, from the servers' listings and the roots, which copies are garbage. */
final class Candidates {
  /** Bounds the memory of one sweep. The next takes up what is left. */
  private static final int MOST = 500_000;

  /** A copy, and where it is. */
  record Listed(Server server, StoredCopy copy) {}

  private final Predicate<Locator> referenced;
  private final Duration grace;
  private final List<Listed> old = new ArrayList<>();
  private final DigestSet young = new DigestSet();

  /** The test of what is referenced may come to pass more blocks, but never fewer. */
  Candidates(Predicate<Locator> referenced, Duration grace) {
    this.referenced = referenced;
    this.grace = grace;
  }

  void offer(Server server, StoredCopy copy) {
    if (referenced.test(copy.block())) {
      return;
    }
    if (copy.age().compareTo(grace) < 0) {
      young.add(copy.block().md5());
    } else if (!isFull()) {
      old.add(new Listed(server, copy));
    }
  }

  boolean isEmpty() {
    return old.stream().allMatch(listed -> young.contains(listed.copy().block().md5()));
  }

  boolean isFull() {
    return old.size() >= MOST;
  }

  /** Returns the copies of unreferenced blocks that have no copy younger than this or the grace. */
  List<Listed> condemn(Duration leastAge) {
    for (Listed listed : old) {
      if (listed.copy().age().compareTo(leastAge) < 0) {
        young.add(listed.copy().block().md5());
      }
    }
    return old.stream()
        .filter(
            listed ->
                !young.contains(listed.copy().block().md5())
                    && !referenced.test(listed.copy().block()))
        .toList();
  }
}
