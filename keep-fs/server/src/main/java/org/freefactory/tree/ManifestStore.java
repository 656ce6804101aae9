package org.freefactory.tree;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.Optional;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.keep.Extents;
import org.freefactory.keep.stored.Blob;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.ManifestException;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;

/** Stores manifests so that their keys find them. */
public final class ManifestStore {
  /** A manifest's key, and where its text is. */
  public record Stored(Key key, Blob text) {}

  private final TreeStore store;
  private final LongManifests longManifests;

  ManifestStore(TreeStore store, LongManifests longManifests) {
    this.store = store;
    this.longManifests = longManifests;
  }

  /** Stores a tree's manifest, in normal form and without hints. */
  public Stored write(Tree tree) throws IOException {
    MessageDigest digest = Md5.newDigest();
    Blob text =
        store.write(out -> Manifest.writeWithoutHints(tree, new DigestOutputStream(out, digest)));
    Key key = new Key(Md5.finish(digest), Extents.content(text.getParts()).size());
    if (key.locator().isEmpty()) {
      longManifests.add(key, text);
      if (!longManifests.find(key).orElseThrow().equals(text)) {
        throw new IOException("Refused: another manifest in this cluster has the key " + key);
      }
    }
    return new Stored(key, text);
  }

  /**
   * Reads the tree that a key names.
   *
   * @throws FileNotFoundException if the cluster has no such manifest
   */
  public Tree read(Key key) throws IOException {
    Optional<Blob> text = locate(key);
    try {
      return read(text.orElseThrow(() -> unknown(key)));
    } catch (MissingBlockException e) {
      throw e.isAbsent() ? unknown(key) : e;
    } catch (ManifestException e) {
      throw new IOException(key + " is a block, but not the key of a collection", e);
    }
  }

  /** Returns where a key's manifest is if it is stored, or nothing if there is no telling. */
  public Optional<Blob> locate(Key key) throws IOException {
    return key.locator().isPresent()
        ? key.locator().map(ManifestStore::single)
        : longManifests.find(key);
  }

  Tree read(Blob text) throws IOException {
    try (InputStream in = store.open(text)) {
      return Manifest.read(in).tree();
    }
  }

  /** It is also what a caller is told who may not read the key. */
  public static FileNotFoundException unknown(Key key) {
    return new FileNotFoundException(
        "This cluster has no collection with the key "
            + key
            + ", or none that you may read"
            + "\nIf no name kept it, it has expired. While it is in the trash, 'ff name set NAME KEY' brings it back.");
  }

  private static Blob single(Locator block) {
    return new Blob(Extents.of(FileContent.of(Segment.whole(block))));
  }
}
