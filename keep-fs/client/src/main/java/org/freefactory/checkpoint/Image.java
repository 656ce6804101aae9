package org.freefactory.checkpoint;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.checkpoint.stored.ChunkIndex;
import org.freefactory.checkpoint.stored.FileChunks;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Codec;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stored files, and the chunks that they were cut into. */
record Image(Tree tree, List<FileChunks> files) {
  static final Image NONE = new Image(Tree.EMPTY, List.of());

  private static final Logger LOG = LoggerFactory.getLogger(Image.class);
  private static final int FORMAT = 1;

  /** Each may be waited for, so after so many it is quicker to store all the rest anew. */
  private static final int MOST_MISSING = 3;

  /** An index only saves space, so one that is lost costs a full save and stops none. */
  static Image read(Tree tree, FileContent index, BlockClient blocks) throws IOException {
    ChunkIndex stored;
    try (InputStream in = blocks.open(index)) {
      stored = Codec.of(ChunkIndex.class).decode(in.readAllBytes());
    } catch (MissingBlockException e) {
      LOG.warn("Storing all anew, since the last chunk index is lost: {}", e.getMessage());
      return NONE;
    }
    if (stored.getFormat() > FORMAT) {
      throw new IOException(
          "The last chunk index has format %s, and this release reads up to %s"
              .formatted(stored.getFormat(), FORMAT));
    }
    return new Image(tree, stored.getFiles());
  }

  byte[] encodeIndex() throws IOException {
    return Codec.of(ChunkIndex.class).encodeWithSchema(new ChunkIndex(FORMAT, files));
  }

  /**
   * Returns the chunks that are worth pointing at. Those in a pack that is mostly dead are not: to
   * store them again lets the pack go with its last version, and keeps reading quick.
   */
  Map<Digest, Piece> reusable(BlockClient blocks) throws IOException {
    Map<Locator, CompletableFuture<FileContent>> packs = new HashMap<>();
    int missing = 0;
    for (List<Segment> used :
        Layouts.segments(tree).stream().collect(Collectors.groupingBy(Segment::block)).values()) {
      Locator block = used.get(0).block();
      if (2 * Layouts.union(used).stream().mapToLong(Segment::length).sum() < block.size()) {
        continue;
      }
      if (exists(used.get(0), blocks)) {
        packs.put(block, CompletableFuture.completedFuture(FileContent.of(Segment.whole(block))));
      } else if (++missing == MOST_MISSING) {
        break;
      }
    }
    Map<Digest, Piece> known = new HashMap<>();
    for (FileChunks file : files) {
      if (tree.find(TreePath.parse(file.getPath())).orElse(null) instanceof FileContent content
          && file.getLengths().stream().mapToLong(length -> length).sum() == content.size()
          && file.getDigests().remaining() == file.getLengths().size() * Digest.BYTES) {
        locate(file, content.segments(), packs, known);
      }
    }
    return known;
  }

  /** A version that pointed at a lost pack would be refused, and so would every one after it. */
  private static boolean exists(Segment part, BlockClient blocks) throws IOException {
    try {
      blocks.crc32c(new Segment(part.block(), part.offset(), 1));
      return true;
    } catch (MissingBlockException e) {
      LOG.warn("Storing a pack's chunks anew: {}", e.getMessage());
      return false;
    }
  }

  private static void locate(
      FileChunks file,
      List<Segment> segments,
      Map<Locator, CompletableFuture<FileContent>> packs,
      Map<Digest, Piece> known) {
    ByteBuffer digests = file.getDigests().duplicate();
    Iterator<Segment> rest = segments.iterator();
    Segment segment = Segment.whole(Locator.EMPTY);
    CompletableFuture<FileContent> pack = null;
    int inside = 0;
    for (int length : file.getLengths()) {
      while (inside >= segment.length()) {
        inside -= segment.length();
        segment = rest.next();
        pack = packs.get(segment.block());
      }
      Digest digest = Digest.read(digests);
      if (pack != null && inside + length <= segment.length()) {
        known.putIfAbsent(digest, new Piece(pack, segment.offset() + inside, length));
      }
      inside += length;
    }
  }
}
