package org.freefactory.transfer;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ClusterHint;
import org.freefactory.blocks.Layouts;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;

/** Asks a cluster's servers where the blocks of a tree are, and writes the answers as hints. */
public final class Survey {
  private final BlockClient blocks;
  private final ClusterHint cluster;
  private final Meter meter;

  /**
   * Prepares a survey.
   *
   * @param cluster the name by which the tree's readers know the cluster
   */
  public Survey(BlockClient blocks, String cluster, Meter meter) {
    this.blocks = blocks;
    this.cluster = new ClusterHint(cluster);
    this.meter = meter;
  }

  /** Returns the tree with a hint on each block. It fails if no server has one of them. */
  public Tree of(Tree tree) throws IOException {
    List<Locator> all = Layouts.blocks(tree);
    Tally tally = new Tally(meter, all.stream().mapToLong(Locator::size).sum());
    Map<Locator, FileContent> hinted = new ConcurrentHashMap<>();
    Parallel.forEach(
        all,
        block -> 0,
        block -> {
          ClusterHint hint = new ClusterHint(cluster.cluster(), blocks.positions(block));
          hinted.put(block, FileContent.of(Segment.whole(hint.on(block))));
          tally.add(block.size());
        });
    return Layouts.replace(tree, block -> requireNonNull(hinted.get(block)));
  }
}
