package org.freefactory.command;

import static java.util.Comparator.comparing;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;

/** Copies a local directory into a step's output, in name order and through symbolic links. */
final class OutputDirectory {
  private final Step step;

  OutputDirectory(Step step) {
    this.step = step;
  }

  /** Returns whether the directory had anything in it. */
  boolean add(Path directory) throws IOException {
    // Most commands leave it empty, and this is the quickest way to find that out.
    String[] names = directory.toFile().list();
    return (names == null || names.length > 0) && addEntries(directory, TreePath.ROOT);
  }

  private boolean addEntries(Path directory, TreePath path) throws IOException {
    List<Path> entries;
    try (Stream<Path> listing = Files.list(directory)) {
      entries = listing.sorted(comparing(OutputDirectory::name, TreePath.NAME_ORDER)).toList();
    }
    for (Path entry : entries) {
      addEntry(entry, path.child(name(entry)));
    }
    return !entries.isEmpty();
  }

  private void addEntry(Path entry, TreePath path) throws IOException {
    if (!entry.equals(entry.resolveSibling(name(entry)))) {
      throw refuse(path, "has a name that is not UTF-8");
    } else if (Files.isRegularFile(entry)) {
      try (OutputStream file = step.create(path.toString())) {
        Files.copy(entry, file);
      }
    } else if (!Files.isDirectory(entry)) {
      throw refuse(path, "is neither a file nor a directory, nor a link to one");
    } else if (Files.isSymbolicLink(entry)
        && entry.resolveSibling(".").toRealPath().startsWith(entry.toRealPath())) {
      throw refuse(path, "is a link to a directory that it is in");
    } else if (!addEntries(entry, path)) {
      step.include(Tree.EMPTY.add(path, Tree.EMPTY));
    }
  }

  private static String name(Path entry) {
    return String.valueOf(entry.getFileName());
  }

  private static IOException refuse(TreePath path, String problem) {
    return new PermanentFailureException("$MR_OUT/" + path + " " + problem);
  }
}
