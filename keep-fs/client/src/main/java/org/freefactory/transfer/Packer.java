package org.freefactory.transfer;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;

/** Gathers directories, then makes the blocks that {@link Packing} plans for them. */
final class Packer {
  /** Where the bytes of the files come from. */
  @FunctionalInterface
  interface BlockMaker {
    /** Stores the pieces end to end and returns them as one content. Called on many threads. */
    FileContent make(TreePath directory, Packing.Block block) throws IOException;
  }

  private record Planned(TreePath directory, Packing.Block block) {}

  private final TreeBuilder tree = new TreeBuilder();
  private final List<Planned> plan = new ArrayList<>();

  /** Adds a directory, with the sizes of its own files. */
  void add(TreePath directory, Map<String, Long> sizes) {
    tree.append(directory, Tree.EMPTY);
    sizes.keySet().forEach(name -> tree.append(directory.child(name), FileContent.EMPTY));
    Packing.plan(sizes).forEach(block -> plan.add(new Planned(directory, block)));
  }

  /** Makes the blocks, several at once, and returns the tree. Call it once. */
  Tree pack(BlockMaker maker, Meter meter) throws IOException {
    Tally tally = new Tally(meter, plan.stream().mapToLong(next -> next.block().size()).sum());
    List<FileContent> made =
        Parallel.map(
            plan,
            planned -> planned.block().size(),
            planned -> {
              FileContent content = maker.make(planned.directory(), planned.block());
              tally.add(content.size());
              return content;
            });
    for (int i = 0; i < plan.size(); i++) {
      shareOut(plan.get(i), made.get(i));
    }
    return tree.build();
  }

  private void shareOut(Planned planned, FileContent content) {
    long offset = 0;
    for (Packing.Piece piece : planned.block().pieces()) {
      tree.append(planned.directory().child(piece.name()), content.slice(offset, piece.length()));
      offset += piece.length();
    }
  }
}
