package org.freefactory.command;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.freefactory.job.wire.ReadKind;
import org.freefactory.manifest.TreePath;
import org.freefactory.reads.ReadRecorder;
import org.freefactory.step.PermanentFailureException;
import org.jspecify.annotations.Nullable;

/**
 * Lists a directory that a command has filled, in name order and through symbolic links. It must
 * run with the command's view of the file system, since links may lead anywhere in that.
 */
final class OutputDirectory {
  /**
   * A file, or an empty directory.
   *
   * @param source the real path in the command's view; null for a directory
   */
  record Item(TreePath path, @Nullable Path source, boolean executable) {}

  private final String variable;
  private final @Nullable ReadRecorder recorder;
  private final List<Item> items = new ArrayList<>();
  private final Set<Path> enclosing = new HashSet<>();

  private OutputDirectory(String variable, @Nullable ReadRecorder recorder) {
    this.variable = variable;
    this.recorder = recorder;
  }

  /**
   * Lists a directory. What its links lead to counts as read by the command.
   *
   * @param variable what messages call the directory
   */
  static List<Item> list(Path directory, String variable, @Nullable ReadRecorder recorder)
      throws IOException {
    OutputDirectory listing = new OutputDirectory(variable, recorder);
    if (!Files.isDirectory(directory)) {
      throw new PermanentFailureException("The command has deleted $" + variable);
    }
    listing.addEntries(directory, TreePath.ROOT);
    return listing.items;
  }

  private boolean addEntries(Path directory, TreePath path) throws IOException {
    Path real = directory.toRealPath();
    if (!enclosing.add(real)) {
      throw refuse(path, "is a link to a directory that it is in");
    }
    record(directory, ReadKind.LISTING);
    List<Path> entries;
    try (Stream<Path> listing = Files.list(directory)) {
      entries =
          listing.sorted(Comparator.comparing(OutputDirectory::name, TreePath.NAME_ORDER)).toList();
    }
    for (Path entry : entries) {
      addEntry(entry, path.child(name(entry)));
    }
    enclosing.remove(real);
    return !entries.isEmpty();
  }

  private void addEntry(Path entry, TreePath path) throws IOException {
    if (!entry.equals(entry.resolveSibling(name(entry)))) {
      throw refuse(path, "has a name that is not UTF-8");
    } else if (Files.isRegularFile(entry)) {
      record(entry, ReadKind.CONTENT);
      boolean executable =
          Files.getPosixFilePermissions(entry).contains(PosixFilePermission.OWNER_EXECUTE);
      items.add(new Item(path, entry.toRealPath(), executable));
    } else if (!Files.isDirectory(entry)) {
      throw refuse(path, "is neither a file nor a directory, nor a link to one");
    } else if (!addEntries(entry, path)) {
      items.add(new Item(path, null, false));
    }
  }

  private void record(Path path, ReadKind kind) throws IOException {
    if (recorder != null) {
      recorder.read(path, kind);
    }
  }

  private static String name(Path entry) {
    return String.valueOf(entry.getFileName());
  }

  private IOException refuse(TreePath path, String problem) {
    return new PermanentFailureException("$" + variable + "/" + path + " " + problem);
  }
}
