package org.freefactory.transfer;

import static java.util.stream.Collectors.toMap;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.AttributedTree;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;

/** Stores local files in blocks, cut as {@link Packing} says. */
public final class Upload {
  private final BlockClient blocks;
  private final Storage storage;
  private final Meter meter;

  public Upload(BlockClient blocks, Storage storage, Meter meter) {
    this.blocks = blocks;
    this.storage = storage;
    this.meter = meter;
  }

  /**
   * Stores a folder's contents, or a single file as a tree with only that file in it. Symbolic
   * links are followed. The folder is walked, and checked as far as it can be, before any byte is
   * sent. The manifest is not stored.
   *
   * @throws LocalFileException if something in it is unreadable, is neither file nor directory, has
   *     a name that is not UTF-8, or changes between the walk and the reading of its last byte
   */
  public AttributedTree store(Path local) throws IOException {
    return store(LocalTree.walk(local));
  }

  /** As {@link #store(Path)}, for a folder that has been walked. */
  public AttributedTree store(LocalTree found) throws IOException {
    found.checkComplete();
    Packer packer = new Packer();
    found.directories().forEach((directory, files) -> packer.add(directory, sizes(files)));
    Queue<byte[]> spare = new ConcurrentLinkedQueue<>();
    Tree tree = packer.pack((directory, block) -> send(found, directory, block, spare), meter);
    return new AttributedTree(tree, found.attributes());
  }

  private static Map<String, Long> sizes(Map<String, LocalFile> files) {
    return files.entrySet().stream()
        .collect(toMap(Map.Entry::getKey, file -> file.getValue().size()));
  }

  /** The buffers of full blocks are used again, which spares the heap most of its work. */
  private FileContent send(
      LocalTree found, TreePath directory, Packing.Block block, Queue<byte[]> spare)
      throws IOException {
    // A smaller block drops one, or the spare buffers would come on top of the memory's bound.
    byte[] used = spare.poll();
    byte[] bytes = used != null && used.length == block.size() ? used : new byte[block.size()];
    int offset = 0;
    for (Packing.Piece piece : block.pieces()) {
      ByteBuffer into = ByteBuffer.wrap(bytes, offset, piece.length());
      found.file(directory, piece.name()).read(piece.offset(), into);
      offset += piece.length();
    }
    FileContent stored = blocks.write(bytes, storage);
    if (bytes.length == Locator.MAX_SIZE) {
      spare.add(bytes);
    }
    return stored;
  }
}
