package org.freefactory.transfer;

import static java.util.Objects.requireNonNull;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Storage;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;

/** Gives stored files the layout, and so the key, that an {@link Upload} of them would have. */
public final class Repack {
  private final BlockClient blocks;
  private final Storage storage;
  private final Meter meter;

  public Repack(BlockClient blocks, Storage storage, Meter meter) {
    this.blocks = blocks;
    this.storage = storage;
    this.meter = meter;
  }

  /** Returns the same files, packed. A block that is already as it should be is not even read. */
  public Tree of(Tree tree) throws IOException {
    Packer packer = new Packer();
    add(TreePath.ROOT, tree, packer);
    return packer.pack((directory, block) -> make(tree.subtree(directory), block), meter);
  }

  private static void add(TreePath path, Tree directory, Packer packer) {
    Map<String, Long> sizes = new HashMap<>();
    for (Map.Entry<String, Node> entry : directory.entries().entrySet()) {
      if (entry.getValue() instanceof Tree below) {
        add(path.child(entry.getKey()), below, packer);
      } else {
        sizes.put(entry.getKey(), entry.getValue().size());
      }
    }
    packer.add(path, sizes);
  }

  private FileContent make(Tree directory, Packing.Block block) throws IOException {
    List<Segment> segments = new ArrayList<>();
    for (Packing.Piece piece : block.pieces()) {
      FileContent file = (FileContent) requireNonNull(directory.entries().get(piece.name()));
      segments.addAll(file.slice(piece.offset(), piece.length()).segments());
    }
    FileContent wanted = FileContent.of(segments);
    if (wanted.withoutHints().segments().size() == 1
        && segments.get(0).block().size() == wanted.size()) {
      return wanted;
    }
    byte[] bytes = new byte[block.size()];
    try (InputStream in = blocks.open(wanted)) {
      new DataInputStream(in).readFully(bytes);
    }
    return blocks.write(bytes, storage);
  }
}
