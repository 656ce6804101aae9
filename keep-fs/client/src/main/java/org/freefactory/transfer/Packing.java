package org.freefactory.transfer;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.TreePath;

/**
 * The rule that cuts a directory's files into blocks, so that equal trees get equal keys.
 *
 * <p>Files are taken in name order. One of 4 MiB or more gets blocks of its own, cut every 64 MiB.
 * The others go end to end into a pack, which closes only before a file that would take it past 64
 * MiB, and at the directory's end.
 */
final class Packing {
  private static final long OWN_BLOCKS_FROM = 4 << 20;

  /** A range of the file that has this name in the directory. */
  record Piece(String name, long offset, int length) {}

  /** What goes into one block, end to end. */
  record Block(List<Piece> pieces) {
    Block {
      pieces = List.copyOf(pieces);
    }

    int size() {
      return pieces.stream().mapToInt(Piece::length).sum();
    }
  }

  private Packing() {}

  /**
   * Plans the blocks of one directory. A file's pieces come in order, and an empty file has none.
   *
   * @param sizes the directory's own files, by name, in any order
   */
  static List<Block> plan(Map<String, Long> sizes) {
    SortedMap<String, Long> files = new TreeMap<>(TreePath.NAME_ORDER);
    files.putAll(sizes);
    List<Block> blocks = new ArrayList<>();
    List<Piece> pack = new ArrayList<>();
    long packed = 0;
    for (Map.Entry<String, Long> file : files.entrySet()) {
      long size = file.getValue();
      if (size >= OWN_BLOCKS_FROM) {
        blocks.addAll(cut(file.getKey(), size));
      } else if (size > 0) {
        if (packed + size > Locator.MAX_SIZE) {
          blocks.add(new Block(pack));
          pack.clear();
          packed = 0;
        }
        pack.add(new Piece(file.getKey(), 0, (int) size));
        packed += size;
      }
    }
    if (!pack.isEmpty()) {
      blocks.add(new Block(pack));
    }
    return blocks;
  }

  private static List<Block> cut(String name, long size) {
    List<Block> blocks = new ArrayList<>();
    for (long offset = 0; offset < size; offset += Locator.MAX_SIZE) {
      int length = (int) Math.min(size - offset, Locator.MAX_SIZE);
      blocks.add(new Block(List.of(new Piece(name, offset, length))));
    }
    return blocks;
  }
}
