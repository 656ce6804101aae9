package org.freefactory.worker;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.freefactory.command.LocalTrees;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.transfer.Download;
import org.freefactory.transfer.Existing;
import org.freefactory.transfer.Meter;

/** Local copies of collections, which the first of a node's workers fetches for all of them. */
final class NodeFiles {
  private static final Set<PosixFilePermission> READ_ONLY =
      PosixFilePermissions.fromString("r-xr-xr-x");

  /** One fetch of a collection. The next after an alteration has another identity. */
  record Copy(Path path, Object identity) {}

  private final Keep keep;
  private final Path directory;

  NodeFiles(Keep keep, Path directory) {
    this.keep = keep;
    this.directory = directory;
  }

  /** Returns a read-only copy. A key says nothing of modes, so every file in it is executable. */
  Path fetch(Key key) throws IOException {
    Path copy = directory.resolve(key.md5().toString());
    if (Files.exists(copy)) {
      return copy;
    }
    // A file lock keeps other processes out, but makes another thread of this one fail.
    synchronized (NodeFiles.class) {
      try (FileChannel lock = FileChannel.open(sibling(copy, ".lock"), CREATE, WRITE)) {
        lock.lock();
        if (!Files.exists(copy)) {
          download(key, copy);
        }
      }
    }
    return copy;
  }

  private void download(Key key, Path copy) throws IOException {
    Path partial = sibling(copy, ".partial");
    LocalTrees.delete(partial);
    Tree tree = (Tree) keep.read(KeepPaths.of(key));
    new Download(keep.blocks(), Existing.REFUSE, Meter.NONE)
        .fetch(AttributedTree.of(tree), partial);
    try (Stream<Path> paths = Files.walk(partial)) {
      // Directories stay writable, or the NodeManager could not delete them.
      for (Path file : paths.filter(Files::isRegularFile).toList()) {
        Files.setPosixFilePermissions(file, READ_ONLY);
      }
    }
    LocalTrees.fixTimes(partial);
    Files.move(partial, copy);
  }

  static Copy identify(Path copy) throws IOException {
    return new Copy(copy, Files.readAttributes(copy, BasicFileAttributes.class).fileKey());
  }

  /**
   * Throws if a copy has been altered since it was identified, and has the next step fetch it anew.
   * Without an overlay, steps have hard links to its files, which root can write through.
   */
  static void requireUnaltered(Copy copy) throws IOException {
    String altered = null;
    try (Stream<Path> paths = Files.walk(copy.path())) {
      for (Path path : paths.toList()) {
        PosixFileAttributes file = Files.readAttributes(path, PosixFileAttributes.class);
        if (!file.lastModifiedTime().equals(LocalTrees.FIXED_TIME)
            || !(file.isDirectory() || file.permissions().equals(READ_ONLY))) {
          altered = copy.path().relativize(path).toString();
        }
      }
    } catch (NoSuchFileException | UncheckedIOException setAside) {
      altered = "";
    }
    boolean same = Files.exists(copy.path()) && identify(copy.path()).equals(copy);
    if (altered != null && same) {
      // Not deleted, so that its identity is not given to the next copy.
      Files.move(copy.path(), sibling(copy.path(), ".altered-" + UUID.randomUUID()));
    }
    if (altered != null || !same) {
      throw new IOException(
          "a step on this node has altered a read-only file of a shared input or of the function"
              + (altered == null || altered.isEmpty() ? "" : ": " + altered));
    }
  }

  private static Path sibling(Path path, String suffix) {
    return path.resolveSibling(path.getFileName() + suffix);
  }
}
