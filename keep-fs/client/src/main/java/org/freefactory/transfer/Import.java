package org.freefactory.transfer;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.BlockCopier;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.Storage;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;

/**
 * Brings a tree's blocks into a cluster, but for those that it has. So to run one again is to
 * resume it. What has arrived is in no directory yet, and lasts for the grace period.
 */
public final class Import {
  /**
   * What came of an import. Each block is counted once.
   *
   * @param tree the same files in the target's blocks, without hints. It has the same key unless a
   *     block was cut
   * @param present the bytes that the target had already
   * @param direct the bytes that went from server to server
   * @param relayed the bytes that passed through this process, as no server could fetch them
   * @param cut the bytes that were stored in other blocks, as different ones had their MD5
   * @param excerpted the bytes that were stored in new blocks, as only parts of a pack could be
   *     read
   */
  public record Result(
      Tree tree, long present, long direct, long relayed, long cut, long excerpted) {}

  private final BlockCopier copier;
  private final Meter meter;

  /**
   * Prepares an import.
   *
   * @param source can read the tree, in its own cluster or by the hints. It may be the target
   */
  public Import(BlockClient source, BlockClient target, Storage storage, Meter meter) {
    copier = new BlockCopier(source, target, storage);
    this.meter = meter;
  }

  public Result fetch(Tree tree) throws IOException {
    List<Locator> blocks = Layouts.blocks(tree);
    Tally tally = new Tally(meter, blocks.stream().mapToLong(Locator::size).sum());
    Map<Locator, BlockCopier.Copied> copies = new ConcurrentHashMap<>();
    // Blocks with one MD5 may be twins from two clusters, and the second must find the first.
    Map<Md5, List<Locator>> namesakes =
        blocks.stream().collect(groupingBy(Locator::md5, LinkedHashMap::new, toList()));
    Parallel.forEach(
        List.copyOf(namesakes.values()),
        group -> group.get(0).size(),
        group -> {
          for (Locator block : group) {
            copies.put(block, copier.copy(block));
            tally.add(block.size());
          }
        });
    return new Result(
        Layouts.replace(tree, block -> requireNonNull(copies.get(block)).content()),
        bytes(copies, BlockCopier.Way.PRESENT),
        bytes(copies, BlockCopier.Way.DIRECT),
        bytes(copies, BlockCopier.Way.RELAYED),
        bytes(copies, BlockCopier.Way.CUT),
        excerpted(copies));
  }

  /** What could not be read stays in an excerpt as ranges of the source's block. */
  private static long excerpted(Map<Locator, BlockCopier.Copied> copies) {
    return copies.entrySet().stream()
        .filter(copy -> copy.getValue().way() == BlockCopier.Way.EXCERPT)
        .flatMap(
            copy ->
                copy.getValue().content().segments().stream()
                    .filter(part -> !part.block().md5().equals(copy.getKey().md5())))
        .mapToLong(Segment::length)
        .sum();
  }

  private static long bytes(Map<Locator, BlockCopier.Copied> copies, BlockCopier.Way way) {
    return copies.values().stream()
        .filter(copy -> copy.way() == way)
        .mapToLong(copy -> copy.content().size())
        .sum();
  }
}
