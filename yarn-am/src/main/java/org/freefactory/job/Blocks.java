package org.freefactory.job;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.util.Daemon;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Storage;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;

/** Makes sure of blocks that a result points at but that nobody has just written. */
public final class Blocks {
  private static final int THREADS = 16;

  private Blocks() {}

  /** Lists a tree's blocks, each once, in order of first use. */
  public static Set<Locator> of(Tree tree) {
    Set<Locator> blocks = new LinkedHashSet<>();
    for (Tree.File file : tree.files()) {
      file.content().segments().forEach(segment -> blocks.add(segment.block()));
    }
    return blocks;
  }

  /** Returns once all of the blocks are durable and freshly dated; throws if one is gone. */
  public static void secure(BlockClient client, Collection<Locator> blocks) throws IOException {
    ExecutorService threads = Executors.newFixedThreadPool(THREADS, new Daemon.DaemonFactory());
    try {
      List<Future<Locator>> promotions = new ArrayList<>();
      for (Locator block : blocks) {
        Callable<Locator> promotion =
            () -> {
              client.promote(block, Storage.DURABLE);
              return block;
            };
        promotions.add(threads.submit(promotion));
      }
      for (Future<Locator> promotion : promotions) {
        promotion.get();
      }
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while checking blocks");
    } finally {
      threads.shutdownNow();
    }
  }
}
