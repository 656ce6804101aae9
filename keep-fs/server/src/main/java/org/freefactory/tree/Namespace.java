package org.freefactory.tree;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Walk.Found;
import org.jspecify.annotations.Nullable;

/**
 * The whole writable tree at one moment.
 *
 * <p>A change copies the directories on one path and shares the rest. So readers need no lock, an
 * edit that fails leaves nothing to undo, and sealing works on a state that holds still.
 *
 * @param nextId the lowest id that has never been used
 */
public record Namespace(Directory root, long nextId) {
  private static final String SUPERUSER_GROUP = "supergroup";

  /** Returns the tree of a new cluster. */
  public static Namespace empty(String owner, long time) {
    return new Namespace(
        Directory.empty(1, Attributes.ofDirectory(owner, SUPERUSER_GROUP, time)), 2);
  }

  /** Whether no edit lies between the two, which is so just when they share their root. */
  @SuppressWarnings("ReferenceEquality")
  public boolean isUnchangedFrom(Namespace earlier) {
    return root == earlier.root;
  }

  /** Returns the root and then each inode on the path, as far as they exist. */
  public List<Inode> trail(TreePath path) throws IOException {
    List<Inode> trail = new ArrayList<>(path.depth() + 1);
    Inode inode = root;
    for (int depth = 0; inode != null; depth++) {
      trail.add(inode);
      inode =
          depth < path.depth() && inode instanceof Directory directory
              ? directory.entries().get(path.names().get(depth))
              : null;
    }
    return trail;
  }

  /** Returns what is at the path, or null. */
  public @Nullable Inode find(TreePath path) throws IOException {
    List<Inode> trail = trail(path);
    return trail.size() > path.depth() ? trail.get(path.depth()) : null;
  }

  /** Returns the last directory that exists on the way to a path, or at it. */
  public Directory nearestDirectory(TreePath path) throws IOException {
    Directory nearest = root;
    for (Inode inode : trail(path)) {
      nearest = inode instanceof Directory directory ? directory : nearest;
    }
    return nearest;
  }

  /** Finds a file by its id, looking first where it was last seen. */
  public Optional<Found<File>> findFile(long id, TreePath lastSeen) throws IOException {
    return findFile(id, lastSeen, inode -> true);
  }

  /** Finds a file that is being written, without entering any directory that has none. */
  public Optional<Found<File>> findOpenFile(long id, TreePath lastSeen) throws IOException {
    return findFile(id, lastSeen, inode -> inode.totals().openFiles() > 0);
  }

  private Optional<Found<File>> findFile(long id, TreePath lastSeen, Predicate<Inode> worthALook)
      throws IOException {
    if (find(lastSeen) instanceof File file && file.id() == id) {
      return Optional.of(new Found<>(lastSeen, file));
    }
    return Walk.files(root, inode -> inode.bounds().mayHold(id) && worthALook.test(inode)).stream()
        .findFirst();
  }

  /** Returns the name at or above a path. */
  public Optional<TreePath> nameAround(TreePath path) throws IOException {
    List<Inode> trail = trail(path);
    for (int depth = 0; depth < trail.size(); depth++) {
      if (trail.get(depth) instanceof Directory directory && directory.history().isName()) {
        return Optional.of(path.prefix(depth));
      }
    }
    return Optional.empty();
  }

  /** Whether a path is, or is below, a directory whose blocks may be scratch. */
  public boolean isScratch(TreePath path) throws IOException {
    return root.totals().policies() > 0
        && trail(path).stream()
            .anyMatch(
                inode ->
                    inode instanceof Directory directory
                        && directory.history().policy().getScratch());
  }

  /** Returns what the name at or above a path asks for, if it asks for copies. */
  public Optional<Wish> wishAround(TreePath path) throws IOException {
    Optional<TreePath> name = nameAround(path);
    return name.isEmpty() ? Optional.empty() : Wish.of(name.get(), directory(name.get()));
  }

  /**
   * Reads the path of something that is to be changed.
   *
   * @throws AccessControlException if it is under a key or in a snapshot
   */
  public TreePath writable(String text) throws IOException {
    TreePath path = KeepPaths.parse(text);
    if (KeepPaths.keyOf(path).isPresent()) {
      throw new AccessControlException(
          "Keys are read-only; copy the data to a directory to change it: " + KeepPaths.uri(path));
    }
    // A folder that was stored with a real ".snapshot" in it keeps that as an ordinary entry.
    int snapshots = path.names().lastIndexOf(KeepPaths.SNAPSHOTS);
    if (snapshots >= 0 && find(path.prefix(snapshots + 1)) == null) {
      throw new AccessControlException(
          "Snapshots and versions are read-only: " + KeepPaths.uri(path));
    }
    return path;
  }

  /** Like {@link #find}, but a file in the place of a directory is refused, as HDFS refuses it. */
  @Nullable Inode reach(TreePath path) throws IOException {
    List<Inode> trail = trail(path);
    if (trail.size() > path.depth()) {
      return trail.get(path.depth());
    }
    if (trail.get(trail.size() - 1) instanceof File) {
      throw new AccessControlException(notADirectory(path.prefix(trail.size() - 1)));
    }
    return null;
  }

  Inode existing(TreePath path) throws IOException {
    Inode inode = reach(path);
    if (inode == null) {
      throw missing(path);
    }
    return inode;
  }

  File file(TreePath path) throws IOException {
    Inode inode = reach(path);
    if (inode instanceof File file) {
      return file;
    }
    throw new FileNotFoundException(
        (inode == null ? "File does not exist: " : "Path is not a file: ") + KeepPaths.uri(path));
  }

  public Directory directory(TreePath path) throws IOException {
    if (existing(path) instanceof Directory directory) {
      return directory;
    }
    throw new IOException(notADirectory(path));
  }

  static FileNotFoundException missing(TreePath path) {
    return new FileNotFoundException("No such file or directory: " + KeepPaths.uri(path));
  }

  static String notADirectory(TreePath path) {
    return KeepPaths.uri(path) + " is not a directory";
  }

  /**
   * Puts a new state of an inode in the place of the old, and logs any change of its permissions.
   */
  Namespace update(TreePath path, Inode inode) throws IOException {
    List<Inode> trail = trail(path);
    Inode changed =
        trail.size() > path.depth() && PathLog.permissionsDiffer(trail.get(path.depth()), inode)
            ? inode
            : null;
    for (int depth = path.depth() - 1; depth >= 0; depth--) {
      Directory parent = (Directory) trail.get(depth);
      inode = parent.withContents(parent.contents().with(path.names().get(depth), inode));
    }
    Namespace next = new Namespace((Directory) inode, nextId);
    return changed == null ? next : PathLog.note(next, path, changed, null);
  }

  /** Adds an entry to its directory, or for null removes it, and marks the directory modified. */
  Namespace link(TreePath path, @Nullable Inode inode, long time) throws IOException {
    Directory parent = directory(path.parent());
    return update(
        path.parent(),
        parent
            .withContents(parent.contents().with(path.name(), inode))
            .withAttributes(parent.attributes().withModified(time)));
  }

  Namespace usingIds(long count) {
    return new Namespace(root, nextId + count);
  }
}
