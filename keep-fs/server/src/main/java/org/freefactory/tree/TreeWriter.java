package org.freefactory.tree;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.OutputStream;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileWriter;
import org.freefactory.keep.stored.AttributeEntry;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.Census;
import org.freefactory.keep.stored.DirectoryEntry;
import org.freefactory.keep.stored.FileEntry;
import org.freefactory.keep.stored.StoredTree;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Codec;
import org.jspecify.annotations.Nullable;

/**
 * Writes a directory's contents as a manifest and an attribute record.
 *
 * <p>The live tree is written in pieces, so that the next seal rewrites only the pieces that have
 * changed. A directory with many entries of its own becomes a piece; in its parent's manifest it is
 * an empty directory, and its parent's record says where it is.
 */
final class TreeWriter {
  enum Form {
    LIVE,
    FROZEN
  }

  static final String FORMAT_PROPERTY = "keep.format";
  static final int FORMAT = 1;

  /** Fewer entries than this are not worth two blocks of their own. */
  private static final int PIECE_ENTRIES = 512;

  /** Avro would draw this marker at random, and equal records would then be different blocks. */
  private static final byte[] SYNC_MARKER = "free-factory-atr".getBytes(US_ASCII);

  private final TreeStore store;
  private final Form form;
  private long nextFrozenId;
  private long written;
  private final Set<Integer> copiesSeen = new HashSet<>();

  TreeWriter(TreeStore store, Form form) {
    this.store = store;
    this.form = form;
  }

  long written() {
    return written;
  }

  AttributeEntry writeRoot(Directory root) throws IOException {
    sealPieces(root.contents());
    Optional<StoredTree> piece = root.contents().storedAs();
    return entry(
        "", root, directoryEntry(root, piece.isPresent() ? piece.get() : write(root.contents())));
  }

  /** Seals the large directories at and below these contents, and counts the entries left over. */
  private long sealPieces(Contents contents) throws IOException {
    if (contents.storedAs().isPresent()) {
      return 0;
    }
    long entries = 0;
    for (Inode inode : contents.entries().values()) {
      entries += 1 + (inode instanceof Directory directory ? sealPieces(directory.contents()) : 0);
    }
    if (entries < PIECE_ENTRIES) {
      return entries;
    }
    contents.sealedAs(store, write(contents));
    return 0;
  }

  StoredTree write(Contents contents) throws IOException {
    TreeBuilder tree = new TreeBuilder();
    Blob attributes = store.write(out -> writeRecord(contents, tree, out));
    ManifestStore.Stored manifest = store.manifests().write(tree.build());
    int copies = !isLive() && copiesSeen.size() == 1 ? copiesSeen.iterator().next() : 0;
    return new StoredTree(
        manifest.key().toString(),
        manifest.text(),
        attributes,
        census(contents),
        isLive(),
        0L,
        copies);
  }

  private void writeRecord(Contents contents, TreeBuilder tree, OutputStream out)
      throws IOException {
    Codec<AttributeEntry> codec = Codec.of(AttributeEntry.class);
    try (DataFileWriter<AttributeEntry> record = new DataFileWriter<>(codec.writer())) {
      record.setMeta(FORMAT_PROPERTY, FORMAT).setCodec(CodecFactory.deflateCodec(1));
      writeEntries(TreePath.ROOT, contents, tree, record.create(codec.schema(), out, SYNC_MARKER));
    }
  }

  private void writeEntries(
      TreePath here, Contents contents, TreeBuilder tree, DataFileWriter<AttributeEntry> record)
      throws IOException {
    for (Map.Entry<String, Inode> child : contents.entries().entrySet()) {
      written++;
      TreePath path = here.child(child.getKey());
      if (child.getValue() instanceof File file) {
        tree.append(path, file.content());
        copiesSeen.add(file.copies());
        String lease = isLive() ? file.lease() : null;
        record.append(
            entry(path.name(), file, new FileEntry(file.copies(), file.blockSize(), lease)));
      } else if (child.getValue() instanceof Directory directory) {
        tree.append(path, Tree.EMPTY);
        Optional<StoredTree> piece = directory.contents().storedAs().filter(stored -> isLive());
        record.append(entry(path.name(), directory, directoryEntry(directory, piece.orElse(null))));
        if (piece.isEmpty()) {
          writeEntries(path, directory.contents(), tree, record);
        }
      }
    }
  }

  private AttributeEntry entry(String name, Inode inode, Object kind) {
    long id = isLive() ? inode.id() : nextFrozenId++;
    return new AttributeEntry(name, id, inode.attributes().encode(), kind);
  }

  private DirectoryEntry directoryEntry(Directory directory, @Nullable StoredTree piece) {
    History history = isLive() ? directory.history() : History.NONE;
    return new DirectoryEntry(
        piece,
        List.copyOf(history.versions()),
        history.snapshots(),
        history.hasPolicy() ? history.policy() : null,
        history.hasCharter() ? history.charter() : null,
        history.pathLog().encode());
  }

  private Census census(Contents contents) {
    Totals totals = contents.totals();
    Bounds bounds = contents.bounds();
    return new Census(
        totals.files(),
        totals.directories(),
        totals.bytes(),
        totals.copiedBytes(),
        isLive() ? totals.names() : 0,
        isLive() ? totals.snapshots() : 0,
        isLive() ? totals.openFiles() : 0,
        isLive() ? totals.policies() : 0,
        isLive() ? bounds.lowestId() : 0,
        isLive() ? bounds.highestId() : totals.entries() - 1,
        bounds.depth(),
        bounds.pathLength());
  }

  private boolean isLive() {
    return form == Form.LIVE;
  }
}
