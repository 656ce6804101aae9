package org.freefactory.transfer;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freefactory.keep.FileAttributes;
import org.freefactory.manifest.TreePath;

/** What a local folder held when it was walked, with symbolic links followed. */
final class LocalTree {
  private static final int PERMISSION_BITS = 0777;

  private final Map<TreePath, Map<String, LocalFile>> directories = new LinkedHashMap<>();
  private final Map<TreePath, FileAttributes> attributes = new HashMap<>();

  /** The directories above the one being walked, by identity. Reaching one again is a loop. */
  private final Set<Object> above = new HashSet<>();

  private LocalTree() {}

  /**
   * Walks a folder. A single file gives a tree with only that file in it.
   *
   * @throws LocalFileException at the first entry that could not be stored
   */
  static LocalTree walk(Path local) throws IOException {
    LocalTree tree = new LocalTree();
    LocalFile top = LocalFile.at(local);
    if (top.isDirectory()) {
      for (Path up = local.toRealPath().getParent(); up != null; up = up.getParent()) {
        tree.above.add(LocalFile.at(up).identity());
      }
      tree.addDirectory(TreePath.ROOT, top);
    } else {
      tree.directories.put(TreePath.ROOT, new HashMap<>());
      tree.addFile(TreePath.of(LocalNames.nameOf(local)), top);
    }
    return tree;
  }

  /** Every directory, with its own files by name. */
  Map<TreePath, Map<String, LocalFile>> directories() {
    return directories;
  }

  Map<TreePath, FileAttributes> attributes() {
    return attributes;
  }

  LocalFile file(TreePath directory, String name) {
    return requireNonNull(filesOf(directory).get(name));
  }

  private Map<String, LocalFile> filesOf(TreePath directory) {
    return requireNonNull(directories.get(directory));
  }

  private void addDirectory(TreePath path, LocalFile directory) throws LocalFileException {
    if (!above.add(directory.identity())) {
      throw LocalFileException.reading(
          directory.path(), "it leads back to a directory above it, in a loop");
    }
    directories.put(path, new HashMap<>());
    keepAttributes(path, directory);
    for (Path entry : list(directory.path())) {
      if (path.depth() == TreePath.MAX_DEPTH) {
        throw LocalFileException.reading(
            entry, "it is more than " + TreePath.MAX_DEPTH + " levels deep");
      }
      TreePath below = path.child(LocalNames.nameOf(entry));
      LocalFile found = LocalFile.at(entry);
      if (found.isDirectory()) {
        addDirectory(below, found);
      } else {
        addFile(below, found);
      }
    }
    above.remove(directory.identity());
  }

  private void addFile(TreePath path, LocalFile file) throws LocalFileException {
    file.checkReadable();
    filesOf(path.parent()).put(path.name(), file);
    keepAttributes(path, file);
  }

  private void keepAttributes(TreePath path, LocalFile file) {
    Instant modified = Instant.ofEpochMilli(file.modified().toMillis());
    attributes.put(path, new FileAttributes(file.mode() & PERMISSION_BITS, modified));
  }

  /** Sorted, so that of several faults the same one is reported each time. */
  private static List<Path> list(Path directory) throws LocalFileException {
    List<Path> entries = new ArrayList<>();
    try (DirectoryStream<Path> stream = Files.newDirectoryStream(directory)) {
      stream.forEach(entries::add);
    } catch (DirectoryIteratorException e) {
      throw LocalFileException.reading(directory, requireNonNull(e.getCause()));
    } catch (IOException e) {
      throw LocalFileException.reading(directory, e);
    }
    entries.sort(null);
    return entries;
  }
}
