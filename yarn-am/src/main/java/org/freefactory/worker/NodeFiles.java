package org.freefactory.worker;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.stream.Stream;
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
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("r-xr-xr-x"));
      }
    }
    Files.move(partial, copy);
  }

  private static Path sibling(Path path, String suffix) {
    return path.resolveSibling(path.getFileName() + suffix);
  }
}
