package org.freefactory.job;

import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.DeniedBlockException;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Storage;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;
import org.freefactory.threads.FanOut;

/** Asks the servers about many blocks at once. */
public final class Blocks {
  private static final int THREADS = 16;

  private Blocks() {}

  /** Lists a tree's blocks, each once, in order of first use. */
  public static Set<Locator> of(Tree tree) {
    return new LinkedHashSet<>(Layouts.blocks(tree));
  }

  /** Returns once all of the blocks are so stored and freshly dated; throws if one is gone. */
  public static void secure(BlockClient client, Collection<Locator> blocks, Storage storage)
      throws IOException {
    forEach(blocks, block -> client.promote(block, storage));
  }

  /**
   * Returns those of the blocks that no server of this cluster offers this user. No byte of them is
   * read.
   */
  public static Set<Locator> missing(BlockClient client, Collection<Locator> blocks)
      throws IOException {
    Set<Locator> missing = ConcurrentHashMap.newKeySet();
    forEach(
        blocks,
        block -> {
          try {
            client.crc32c(client.wallet().readable(block).get(0));
          } catch (MissingBlockException | DeniedBlockException e) {
            missing.add(block);
          }
        });
    return missing;
  }

  private static void forEach(Collection<Locator> blocks, FanOut.Task<Locator> task)
      throws IOException {
    try {
      FanOut.forEach(blocks, THREADS, "checking blocks", task);
    } catch (RuntimeException e) {
      // Callers do without reuse when blocks cannot be checked, whatever the reason.
      throw new IOException(e);
    }
  }
}
