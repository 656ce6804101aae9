package org.freefactory.job;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.util.Daemon;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.DeniedBlockException;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Storage;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;

/** Asks the servers about many blocks at once. */
public final class Blocks {
  private static final int THREADS = 16;

  @FunctionalInterface
  private interface Action {
    void on(Locator block) throws IOException;
  }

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

  private static void forEach(Collection<Locator> blocks, Action action) throws IOException {
    ExecutorService threads = Executors.newFixedThreadPool(THREADS, new Daemon.DaemonFactory());
    try {
      List<Future<Locator>> actions = new ArrayList<>();
      for (Locator block : blocks) {
        Callable<Locator> call =
            () -> {
              action.on(block);
              return block;
            };
        actions.add(threads.submit(call));
      }
      for (Future<Locator> ended : actions) {
        ended.get();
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
