package org.freefactory.checkpoint;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.blocks.Storage;
import org.freefactory.checkpoint.stored.FileChunks;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Extents;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.NameConflictException;
import org.freefactory.keep.Retention;
import org.freefactory.keep.Version;
import org.freefactory.keep.wire.CheckpointInfo;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Backoff;
import org.jspecify.annotations.Nullable;

/**
 * One checkpoint of a name, while it is written. For one thread.
 *
 * <p>Nothing shows before a commit. A save that is given up needs no closing: its blocks are
 * collected after the grace period.
 */
public final class Save {
  private static final Duration CONTENTION = Duration.ofMinutes(1);

  private interface Attempt {
    int commit(@Nullable Key expected) throws IOException;
  }

  private final Keep keep;
  private final TreePath name;
  private final SaveOptions options;
  private final Chunker chunker;
  private boolean unconfirmed;

  private Save(Keep keep, TreePath name, SaveOptions options, Image earlier) throws IOException {
    this.keep = keep;
    this.name = name;
    this.options = options;
    chunker = new Chunker(keep.blocks(), Storage.DURABLE, options.chunking(), earlier);
  }

  /** Starts from the name's last checkpoint, and fails at once if it could not take another. */
  public static Save begin(Keep keep, TreePath name, SaveOptions options) throws IOException {
    if (keep.keyToReplace(name) == null || keep.status(name).version() == 0) {
      for (TreePath above = name.parent(); !above.isRoot(); above = above.parent()) {
        if (isName(keep, above)) {
          throw new IOException(
              "Cannot save checkpoints in %s: it is inside the name %s. Names do not nest."
                  .formatted(KeepPaths.uri(name), KeepPaths.uri(above)));
        }
      }
    }
    // A retention, now or later, would drop what else the directory holds.
    if (keep.find(name).filter(Save::holdsAnything).isPresent()
        && Checkpoints.versions(keep, name).isEmpty()) {
      throw new FileAlreadyExistsException(
          "Checkpoints need a directory of their own, and " + KeepPaths.uri(name) + " is in use");
    }
    return new Save(keep, name, options, latest(keep, name));
  }

  private static boolean isName(Keep keep, TreePath directory) throws IOException {
    try {
      return keep.find(directory).filter(entry -> entry.version() > 0).isPresent();
    } catch (AccessControlException e) {
      // A grant may lead through a directory that its holder cannot look at.
      return false;
    }
  }

  private static boolean holdsAnything(Entry directory) {
    return directory.version() > 0 || directory.files() + directory.directories() > 1;
  }

  private static Image latest(Keep keep, TreePath name) throws IOException {
    List<Version> earlier = Checkpoints.versions(keep, name);
    if (earlier.isEmpty()) {
      return Image.NONE;
    }
    int number = earlier.get(earlier.size() - 1).number();
    try {
      FileContent index = keep.names().chunkIndex(name, number);
      return Image.read((Tree) keep.read(Version.path(name, number)), index, keep.blocks());
    } catch (FileNotFoundException | AccessControlException e) {
      // It has just been dropped, or its bytes are not this user's to point at.
      return Image.NONE;
    }
  }

  /** Ends the file before, and returns the stream for this one. To close that does nothing. */
  public OutputStream file(TreePath path) throws IOException {
    return chunker.begin(path);
  }

  /** Stores all that has been written, and returns it. More may be written afterwards. */
  public Tree stored() throws IOException {
    return chunker.image().tree();
  }

  /** Copies what has been written of the last file. A failure leaves this save as it was. */
  public void copyTo(OutputStream out) throws IOException {
    chunker.copyTo(out);
  }

  /**
   * Notes that the bytes may be cut short, so that they never replace the last whole checkpoint.
   */
  public void markUnconfirmed() {
    unconfirmed = true;
  }

  /** The bytes that no earlier chunk had. */
  public long newBytes() {
    return chunker.newBytes();
  }

  /**
   * Adds a version of just what was written, and returns its number.
   *
   * @param attributes of the files and directories. A path that was not written is a directory
   * @param file the name of the one file, if it is to be restored as a file; else empty
   */
  public int commit(Map<TreePath, FileAttributes> attributes, String file) throws IOException {
    return commit(attributes, file, 0);
  }

  /**
   * As {@link #commit}, for a file whose name tells which save it is. If the last save was of the
   * same file, this one is a later state of it, and counts as the same round.
   */
  public int commitNumbered(String file, FileAttributes attributes) throws IOException {
    int round =
        Checkpoints.versions(keep, name).stream()
            .map(Checkpoints::record)
            .reduce((older, newer) -> newer)
            .filter(last -> last.getFile().equals(file))
            .map(CheckpointInfo::getRound)
            .orElse(0);
    return commit(Map.of(TreePath.of(file), attributes), file, round);
  }

  private int commit(Map<TreePath, FileAttributes> attributes, String file, int round)
      throws IOException {
    Image image = chunker.image();
    TreeBuilder tree = new TreeBuilder().append(TreePath.ROOT, image.tree());
    attributes.keySet().stream()
        .filter(path -> image.tree().find(path).isEmpty())
        .forEach(path -> tree.append(path, Tree.EMPTY));
    AttributedTree files = new AttributedTree(tree.build(), attributes);
    CheckpointInfo record = record(image, file, round);
    return contend(expected -> keep.names().putCheckpoint(name, files, expected, record));
  }

  /** Adds a version in which the one file that was written stands beside the name's others. */
  public int commitBeside(String file, FileAttributes attributes) throws IOException {
    Image image = chunker.image();
    TreePath path = TreePath.of(file);
    return contend(
        expected -> {
          AttributedTree now =
              expected == null ? AttributedTree.of(Tree.EMPTY) : keep.readWithAttributes(name);
          if (now.tree().entries().get(file) instanceof Tree) {
            throw new FileAlreadyExistsException(
                KeepPaths.uri(name.child(file)) + " is a directory");
          }
          Tree others = now.tree().find(path).isPresent() ? now.tree().remove(path) : now.tree();
          List<FileChunks> index = new ArrayList<>(image.files());
          Image last = others.entries().isEmpty() ? Image.NONE : latest(keep, name);
          for (FileChunks chunks : last.files()) {
            TreePath other = TreePath.parse(chunks.getPath());
            if (others.find(other).equals(last.tree().find(other))) {
              index.add(chunks);
            }
          }
          Map<TreePath, FileAttributes> all = new HashMap<>(now.attributes());
          all.put(path, attributes);
          Image joined = new Image(others.concat(image.tree()), index);
          return keep.names()
              .putCheckpoint(
                  name,
                  new AttributedTree(joined.tree(), all),
                  expected,
                  record(joined, others.entries().isEmpty() ? file : "", 0));
        });
  }

  private CheckpointInfo record(Image image, String file, int round) throws IOException {
    FileContent index = keep.blocks().write(image.encodeIndex(), Storage.DURABLE);
    int needed =
        options.members() == 0
            ? 0
            : CheckpointSet.neededAfterSave(keep, name, options.members(), round == 0 ? 1 : 0);
    return new CheckpointInfo(
        round, options.members(), needed, file, newBytes(), Extents.of(index), unconfirmed);
  }

  /** Others may save to the same name; each save then becomes a version, in some order. */
  private int contend(Attempt attempt) throws IOException {
    Backoff backoff = new Backoff(CONTENTION);
    Retention retention = options.retention();
    while (true) {
      // Set first where it can be, since the commit drops by the policy that it finds.
      boolean isName = keep.find(name).filter(entry -> entry.version() > 0).isPresent();
      if (retention != null && isName && !retention.isThatOf(keep.names().policy(name))) {
        keep.edit(retention.edit(name));
      }
      try {
        int number = attempt.commit(keep.currentKey(name));
        if (retention != null && !isName) {
          keep.edit(retention.edit(name));
        }
        return number;
      } catch (NameConflictException e) {
        if (!backoff.pause()) {
          throw e;
        }
      }
    }
  }
}
