package org.freefactory.keep;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.util.ByteBufferInputStream;
import org.freefactory.blocks.Wallet;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.Stamp;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;

/**
 * A tree, with the modes and times that its key leaves out.
 *
 * @param attributes by path in the tree, the root included. A path that is missing has the defaults
 */
public record AttributedTree(Tree tree, Map<TreePath, FileAttributes> attributes) {
  private static final int HEAP_BYTES_A_PART = 512;

  /** Returns a tree that has the default attributes throughout. */
  public static AttributedTree of(Tree tree) {
    return new AttributedTree(tree, Map.of());
  }

  /** Reads a caller's collection, and refuses one that would not fit this process's heap. */
  public static AttributedTree decode(Collection collection) throws IOException {
    long mostParts = Runtime.getRuntime().maxMemory() / HEAP_BYTES_A_PART;
    return new AttributedTree(
        Manifest.read(text(collection), mostParts).tree(), stamps(collection));
  }

  static InputStream text(Collection collection) {
    return new ByteBufferInputStream(List.of(collection.getManifest().duplicate()));
  }

  static Map<TreePath, FileAttributes> stamps(Collection collection) {
    Map<TreePath, FileAttributes> attributes = new HashMap<>();
    for (Stamp stamp : collection.getStamps()) {
      attributes.put(
          TreePath.parse(stamp.getPath()),
          new FileAttributes(stamp.getMode(), Instant.ofEpochMilli(stamp.getModified())));
    }
    return attributes;
  }

  /** Encodes it with the permits for its blocks. */
  Collection present(Wallet wallet) throws IOException {
    return new AttributedTree(wallet.present(tree), attributes).encode();
  }

  public Collection encode() throws IOException {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    Manifest.write(tree, text);
    List<Stamp> stamps = new ArrayList<>(attributes.size());
    attributes.forEach(
        (path, file) ->
            stamps.add(new Stamp(path.toString(), file.mode(), file.modified().toEpochMilli())));
    return new Collection(ByteBuffer.wrap(text.toByteArray()), stamps);
  }
}
