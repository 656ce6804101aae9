package org.freefactory.tree;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.apache.commons.io.output.CloseShieldOutputStream;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.Extents;
import org.freefactory.keep.stored.AttributeEntry;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.StoredTree;
import org.freefactory.manifest.Key;

/** Keeps trees, and the controller's other large records, in blocks. */
public final class TreeStore {
  /** Writes the bytes of a blob. */
  @FunctionalInterface
  public interface Source {
    void writeTo(OutputStream out) throws IOException;
  }

  /**
   * A sealed tree.
   *
   * @param written how many entries had to be written for it
   */
  public record Sealed(AttributeEntry root, long written) {}

  private final BlockClient blocks;
  private final ManifestStore manifests;

  public TreeStore(BlockClient blocks, LongManifests longManifests) {
    this.blocks = blocks;
    manifests = new ManifestStore(this, longManifests);
  }

  /** Returns the servers that it stores on, as they are now. */
  public Roster roster() throws IOException {
    return blocks.roster();
  }

  public ManifestStore manifests() {
    return manifests;
  }

  /**
   * Stores a directory as it is now, whole, for a version, snapshot or copy. Ids, leases and the
   * histories of directories inside are left out, so equal directories give equal records.
   */
  public Frozen freeze(Directory directory) throws IOException {
    StoredTree stored = directory.contents().storedAs().orElse(null);
    if (stored == null || stored.getLive()) {
      stored = new TreeWriter(this, TreeWriter.Form.FROZEN).write(directory.contents());
    }
    return new Frozen(directory.attributes().encode(), withFirstId(stored, 0));
  }

  /** Returns a directory's key, and sees to it that the key can be read. */
  public Key publish(Directory directory) throws IOException {
    Contents contents = directory.contents();
    return contents.storedAs().filter(stored -> !stored.getLive()).isPresent()
        ? contents.key()
        : manifests.write(contents.tree()).key();
  }

  /**
   * Returns a frozen directory, unread, with this id and the ids that follow it for its entries.
   */
  public Directory thaw(Frozen frozen, long id) {
    return new Directory(
        id,
        Attributes.decode(frozen.getMetadata()),
        History.NONE,
        Contents.in(this, withFirstId(frozen.getTree(), id + 1)));
  }

  private static StoredTree withFirstId(StoredTree tree, long firstId) {
    return new StoredTree(
        tree.getKey(),
        tree.getManifest(),
        tree.getAttributes(),
        tree.getCensus(),
        tree.getLive(),
        firstId,
        tree.getCopies());
  }

  /** Stores all that is not stored yet of the live tree. */
  public Sealed seal(Directory root) throws IOException {
    TreeWriter writer = new TreeWriter(this, TreeWriter.Form.LIVE);
    AttributeEntry entry = writer.writeRoot(root);
    return new Sealed(entry, writer.written());
  }

  /** Returns the root that {@link #seal} stored, unread. */
  public Directory unseal(AttributeEntry root) {
    return TreeReader.root(this, root);
  }

  Contents load(StoredTree tree) throws IOException {
    return TreeReader.read(this, tree);
  }

  /** Stores bytes with the copies of a manifest, in as many blocks as they need. */
  public Blob write(Source source) throws IOException {
    try (ContentOutputStream out = blocks.create(Storage.MANIFEST)) {
      source.writeTo(CloseShieldOutputStream.wrap(out));
      return new Blob(Extents.of(out.finish().withoutHints()));
    }
  }

  /** Reads a blob, checking it against MD5. */
  public InputStream open(Blob blob) throws IOException {
    return blocks.openVerified(Extents.content(blob.getParts()));
  }

  public byte[] read(Blob blob) throws IOException {
    try (InputStream in = open(blob)) {
      return in.readAllBytes();
    }
  }
}
