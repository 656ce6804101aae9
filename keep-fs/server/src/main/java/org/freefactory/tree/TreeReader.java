package org.freefactory.tree;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.SortedMap;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.file.DataFileStream;
import org.freefactory.keep.stored.AttributeEntry;
import org.freefactory.keep.stored.DirectoryEntry;
import org.freefactory.keep.stored.FileEntry;
import org.freefactory.keep.stored.StoredTree;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.rpc.Codec;

/** Reads what {@link TreeWriter} wrote, joining a manifest to its attribute record. */
final class TreeReader {
  private final TreeStore store;
  private final StoredTree source;
  private final DataFileStream<AttributeEntry> record;

  private TreeReader(TreeStore store, StoredTree source, DataFileStream<AttributeEntry> record) {
    this.store = store;
    this.source = source;
    this.record = record;
  }

  static Directory root(TreeStore store, AttributeEntry root) {
    DirectoryEntry kind = (DirectoryEntry) root.getKind();
    return directory(root.getId(), root, Contents.in(store, kind.getContents()));
  }

  static Contents read(TreeStore store, StoredTree source) throws IOException {
    // The record is fetched first, since Avro reports a failed read as a malformed file.
    try (InputStream in = new ByteArrayInputStream(store.read(source.getAttributes()));
        DataFileStream<AttributeEntry> record =
            new DataFileStream<>(in, Codec.of(AttributeEntry.class).reader())) {
      long format = record.getMetaLong(TreeWriter.FORMAT_PROPERTY);
      if (format > TreeWriter.FORMAT) {
        throw new IOException(
            "its attributes have format "
                + format
                + ", and this release reads up to "
                + TreeWriter.FORMAT);
      }
      Tree tree = store.manifests().read(source.getManifest());
      return new TreeReader(store, source, record).contents(tree);
    } catch (IOException | AvroRuntimeException e) {
      throw new IOException(
          "Cannot read the directory with the key " + source.getKey() + ": " + e.getMessage(), e);
    }
  }

  private Contents contents(Tree tree) throws IOException {
    SortedMap<String, Inode> entries = Contents.newEntries();
    for (Map.Entry<String, Node> child : tree.entries().entrySet()) {
      AttributeEntry entry = record.hasNext() ? record.next() : null;
      if (entry == null || !entry.getName().equals(child.getKey())) {
        throw mismatch(child.getKey());
      }
      entries.put(child.getKey(), inode(entry, child.getValue()));
    }
    return Contents.of(entries);
  }

  private Inode inode(AttributeEntry entry, Node node) throws IOException {
    long id = source.getFirstId() + entry.getId();
    if (entry.getKind() instanceof FileEntry file && node instanceof FileContent content) {
      Attributes attributes = Attributes.decode(entry.getMetadata());
      return new File(
          id, attributes, content, file.getCopies(), file.getBlockSize(), file.getLease());
    }
    if (entry.getKind() instanceof DirectoryEntry kind && node instanceof Tree tree) {
      StoredTree piece = kind.getContents();
      return directory(id, entry, piece == null ? contents(tree) : Contents.in(store, piece));
    }
    throw mismatch(entry.getName());
  }

  private static Directory directory(long id, AttributeEntry entry, Contents contents) {
    DirectoryEntry kind = (DirectoryEntry) entry.getKind();
    History history = History.of(kind);
    return new Directory(id, Attributes.decode(entry.getMetadata()), history, contents);
  }

  private static IOException mismatch(String name) {
    return new IOException("its manifest and its attributes disagree at '" + name + "'");
  }
}
