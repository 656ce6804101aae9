package org.freefactory.job;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps blocks from the collector, by making files of them in one directory of a job's record. Not
 * safe for use by several threads.
 */
public final class Holder {
  private static final Logger LOG = LoggerFactory.getLogger(Holder.class);
  private static final int BLOCKS_IN_A_FILE = 5000;

  /** A latecomer must not bring back a directory that the job's end has deleted. */
  private static final CreateOptions IF_STILL_WANTED =
      new CreateOptions(
          0644, 0, Locator.MAX_SIZE, CreateOptions.Existing.FAIL, CreateOptions.Parents.REQUIRE);

  private final Keep keep;
  private final TreePath directory;
  private final Set<Locator> known = new HashSet<>();
  private final Set<Locator> waiting = new LinkedHashSet<>();

  Holder(Keep keep, TreePath directory) {
    this.keep = keep;
    this.directory = directory;
  }

  /**
   * Holds those of the blocks that are new, and any that an earlier call could not. Never throws.
   */
  public void hold(Collection<Locator> blocks) {
    blocks.stream().filter(known::add).forEach(waiting::add);
    try {
      List<Locator> all = List.copyOf(waiting);
      for (int from = 0; from < all.size(); from += BLOCKS_IN_A_FILE) {
        holdAllThatExist(all.subList(from, Math.min(from + BLOCKS_IN_A_FILE, all.size())));
      }
    } catch (FileNotFoundException ended) {
      waiting.clear();
    } catch (IOException | RuntimeException e) {
      LOG.warn("{} blocks are not in the job's record yet: {}", waiting.size(), e.toString());
    }
  }

  /** One missing block has a whole commit refused. */
  private void holdAllThatExist(List<Locator> blocks) throws IOException {
    try {
      commit(blocks);
    } catch (IOException e) {
      Set<Locator> missing = Blocks.missing(keep.blocks(), blocks);
      if (missing.isEmpty()) {
        throw e;
      }
      commit(blocks.stream().filter(block -> !missing.contains(block)).toList());
    }
  }

  private void commit(List<Locator> blocks) throws IOException {
    if (!blocks.isEmpty()) {
      // A part of a block keeps all of it, and may be all that the user may read.
      List<Segment> ranges = new ArrayList<>();
      for (Locator block : blocks) {
        ranges.addAll(keep.blocks().wallet().readable(block));
      }
      FileContent content = FileContent.of(ranges);
      keep.graft(directory.child(UUID.randomUUID().toString()), content, IF_STILL_WANTED);
      blocks.forEach(waiting::remove);
    }
  }
}
