package org.freefactory.transfer;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.wire.DirectorySize;
import org.freefactory.manifest.TreePath;

/** What a local folder held when it was walked, with symbolic links followed. */
public final class LocalTree {
  private static final int PERMISSION_BITS = 0777;

  private final Map<TreePath, Map<String, LocalFile>> directories = new LinkedHashMap<>();
  private final Map<TreePath, FileAttributes> attributes = new HashMap<>();
  private final List<String> faults = new ArrayList<>();

  /** The directories above the one being walked, by identity. Reaching one again is a loop. */
  private final Set<Object> above = new HashSet<>();

  private LocalTree() {}

  /**
   * Walks a folder. A single file gives a tree with only that file in it. What could not be stored
   * is left out, and listed in {@link #faults}.
   */
  public static LocalTree walk(Path local) throws IOException {
    LocalTree tree = new LocalTree();
    tree.directories.put(TreePath.ROOT, new HashMap<>());
    try {
      LocalFile top = LocalFile.at(local);
      if (top.isDirectory()) {
        for (Path up = local.toRealPath().getParent(); up != null; up = up.getParent()) {
          tree.above.add(LocalFile.at(up).identity());
        }
        tree.addDirectory(TreePath.ROOT, top);
      } else {
        tree.addFile(TreePath.of(LocalNames.nameOf(local)), top);
      }
    } catch (LocalFileException e) {
      tree.faults.add(String.valueOf(e.getMessage()));
    }
    return tree;
  }

  /** A message for each entry that could not be stored, in the order of their paths. */
  public List<String> faults() {
    return faults;
  }

  /** Fails, naming every fault, unless all of it can be stored. */
  void checkComplete() throws LocalFileException {
    if (!faults.isEmpty()) {
      throw LocalFileException.listing(faults);
    }
  }

  /** The name of the one file that was walked, or nothing for a folder. */
  public Optional<String> singleFile() {
    return attributes.containsKey(TreePath.ROOT)
        ? Optional.empty()
        : filesOf(TreePath.ROOT).keySet().stream().findAny();
  }

  public List<DirectorySize> sizes() {
    return directories.entrySet().stream()
        .map(
            entry ->
                new DirectorySize(
                    entry.getKey().toString(),
                    (long) entry.getValue().size(),
                    entry.getValue().values().stream().mapToLong(LocalFile::size).sum()))
        .toList();
  }

  /** Every directory, with its own files by name. */
  Map<TreePath, Map<String, LocalFile>> directories() {
    return directories;
  }

  /** The modes and times of all files and directories. */
  public Map<TreePath, FileAttributes> attributes() {
    return attributes;
  }

  LocalFile file(TreePath directory, String name) {
    return requireNonNull(filesOf(directory).get(name));
  }

  private Map<String, LocalFile> filesOf(TreePath directory) {
    return requireNonNull(directories.get(directory));
  }

  private void addDirectory(TreePath path, LocalFile directory) throws LocalFileException {
    if (above.contains(directory.identity())) {
      throw LocalFileException.reading(
          directory.path(), "it leads back to a directory above it, in a loop");
    }
    List<Path> entries = list(directory.path());
    above.add(directory.identity());
    directories.put(path, new HashMap<>());
    keepAttributes(path, directory);
    for (Path entry : entries) {
      try {
        addEntry(path, entry);
      } catch (LocalFileException e) {
        faults.add(String.valueOf(e.getMessage()));
      }
    }
    above.remove(directory.identity());
  }

  private void addEntry(TreePath directory, Path entry) throws LocalFileException {
    if (directory.depth() == TreePath.MAX_DEPTH) {
      throw LocalFileException.reading(
          entry, "it is more than " + TreePath.MAX_DEPTH + " levels deep");
    }
    TreePath path = directory.child(LocalNames.nameOf(entry));
    LocalFile found = LocalFile.at(entry);
    if (found.isDirectory()) {
      addDirectory(path, found);
    } else {
      addFile(path, found);
    }
  }

  private void addFile(TreePath path, LocalFile file) throws LocalFileException {
    file.checkReadable();
    filesOf(path.parent()).put(path.name(), file);
    keepAttributes(path, file);
  }

  private void keepAttributes(TreePath path, LocalFile file) {
    Instant modified = file.modified().toInstant().truncatedTo(ChronoUnit.MILLIS);
    attributes.put(path, new FileAttributes(file.mode() & PERMISSION_BITS, modified));
  }

  /** Sorted, so that faults are listed in the same order each time. */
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
