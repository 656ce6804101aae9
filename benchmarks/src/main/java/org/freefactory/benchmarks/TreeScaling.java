package org.freefactory.benchmarks;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.fs.FileUtil;
import org.freefactory.blocks.Storage;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;

/**
 * Compares the cost of an edit in a tree of a million files with that in one of a thousand.
 *
 * <p>The whole cluster is in this JVM, and the cost is the JVM's processor time, so sealing and
 * garbage collection count. Edits fall at random over all files, which is the worst case for
 * sealing: every piece of the tree changes between any two seals. The edits are just enough for one
 * whole round of the large tree's sealing.
 */
public final class TreeScaling {
  private static final int FILES_PER_DIRECTORY = 1000;
  private static final int THREADS = 16;
  private static final int EDITS = 256_000;

  private record Cost(double micros, long heapMegabytes) {}

  private TreeScaling() {}

  public static void main(String[] arguments)
      throws IOException, InterruptedException, ExecutionException {
    measure(1, EDITS / 4);
    Cost small = measure(1, EDITS);
    Cost large = measure(1000, EDITS);
    System.out.printf(
        Locale.ROOT,
        "an edit: %.0f us among 1,000 files, %.0f us among 1,000,000, ratio %.2f%n"
            + "heap in use: %d MB and %d MB, of %d MB%n",
        small.micros(),
        large.micros(),
        large.micros() / small.micros(),
        small.heapMegabytes(),
        large.heapMegabytes(),
        Runtime.getRuntime().maxMemory() >> 20);
  }

  private static Cost measure(int directories, int edits)
      throws IOException, InterruptedException, ExecutionException {
    Path scratch = Files.createTempDirectory("tree-scaling");
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try (TestCluster cluster = TestCluster.start(scratch, 3);
        Keep keep = Keep.connect(cluster.configuration())) {
      fill(keep, directories);
      List<Callable<Long>> editors = new ArrayList<>();
      for (int seed = 0; seed < THREADS; seed++) {
        Random random = new Random(seed);
        editors.add(() -> touch(keep, random, directories, edits / THREADS));
      }
      OperatingSystemMXBean system =
          ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
      long start = system.getProcessCpuTime();
      long made = 0;
      for (Future<Long> editor : threads.invokeAll(editors)) {
        made += editor.get();
      }
      double micros = (system.getProcessCpuTime() - start) / 1e3 / made;
      System.gc();
      return new Cost(
          micros, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 20);
    } finally {
      threads.shutdown();
      FileUtil.fullyDelete(scratch.toFile());
    }
  }

  /** Gives each file one byte of its directory's block, since an edit's blocks must exist. */
  private static void fill(Keep keep, int directories) throws IOException {
    for (int directory = 0; directory < directories; directory++) {
      TreeBuilder tree = new TreeBuilder();
      byte[] bytes = new byte[FILES_PER_DIRECTORY];
      new Random(directory).nextBytes(bytes);
      FileContent pack = keep.blocks().write(bytes, Storage.DURABLE);
      for (int file = 0; file < FILES_PER_DIRECTORY; file++) {
        tree.append(TreePath.of("part-" + file), pack.slice(file, 1));
      }
      TreePath path = TreePath.of("d" + directory);
      keep.graft(path, tree.build());
      // Looking inside makes the controller read the directory into memory.
      keep.status(path.child("part-0"));
    }
  }

  private static long touch(Keep keep, Random random, int directories, int edits)
      throws IOException {
    long made = 0;
    for (int i = 0; i < edits; i++) {
      String path =
          "/d" + random.nextInt(directories) + "/part-" + random.nextInt(FILES_PER_DIRECTORY);
      made +=
          keep.edit(new SetMetadata(path, null, null, -1, random.nextLong(Long.MAX_VALUE), -1L));
    }
    return made;
  }
}
