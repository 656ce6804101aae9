package org.freefactory.transfer;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.FileAttributes;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * Where each part of a download will go, checked against what is there. Working it out writes
 * nothing.
 *
 * <p>Nothing can land outside the target: a name in a tree has no slash and is never {@code ..},
 * and no symbolic link below the target is followed.
 */
final class Destination {
  /** A directory to make. */
  record Directory(Path path, @Nullable FileAttributes attributes) {}

  /** A file to write. */
  record File(Path path, FileContent content, @Nullable FileAttributes attributes) {}

  private final Map<TreePath, FileAttributes> attributes;
  private final Existing existing;
  private final List<Directory> directories = new ArrayList<>();
  private final List<File> files = new ArrayList<>();

  private Destination(Map<TreePath, FileAttributes> attributes, Existing existing) {
    this.attributes = attributes;
    this.existing = existing;
  }

  static Destination of(AttributedTree source, Path target, Existing existing)
      throws LocalFileException {
    Destination destination = new Destination(source.attributes(), existing);
    if (Files.isDirectory(target)) {
      // The caller chose the target, so it alone may be a link.
      destination.addEntries(TreePath.ROOT, source.tree(), target);
    } else {
      destination.addDirectory(TreePath.ROOT, source.tree(), target);
    }
    return destination;
  }

  /** The directories that are missing, each before those in it. */
  List<Directory> directories() {
    return directories;
  }

  List<File> files() {
    return files;
  }

  private void addDirectory(TreePath path, Tree tree, Path local) throws LocalFileException {
    Optional<BasicFileAttributes> found = look(local);
    if (found.isEmpty()) {
      directories.add(new Directory(local, attributes.get(path)));
    } else if (!found.get().isDirectory()) {
      String kind = found.get().isSymbolicLink() ? "a symbolic link" : "a file";
      throw LocalFileException.writing(local, kind + " is where this directory would go");
    }
    addEntries(path, tree, local);
  }

  private void addEntries(TreePath path, Tree tree, Path local) throws LocalFileException {
    for (Map.Entry<String, Node> entry : tree.entries().entrySet()) {
      TreePath below = path.child(entry.getKey());
      Path localBelow = LocalNames.resolve(local, entry.getKey());
      if (entry.getValue() instanceof Tree directory) {
        addDirectory(below, directory, localBelow);
      } else {
        addFile(below, (FileContent) entry.getValue(), localBelow);
      }
    }
  }

  private void addFile(TreePath path, FileContent content, Path local) throws LocalFileException {
    Optional<BasicFileAttributes> found = look(local);
    if (found.isPresent() && found.get().isDirectory()) {
      throw LocalFileException.writing(local, "a directory is where this file would go");
    }
    if (found.isPresent() && isSpecial(local)) {
      throw LocalFileException.writing(local, "it is a device, pipe or socket");
    }
    if (found.isPresent() && existing == Existing.REFUSE) {
      throw LocalFileException.inTheWay(local);
    }
    files.add(new File(local, content, attributes.get(path)));
  }

  /** Follows links: one that stands for a device is no more replaced than the device is. */
  private static boolean isSpecial(Path local) {
    return Files.exists(local) && !Files.isRegularFile(local) && !Files.isDirectory(local);
  }

  private static Optional<BasicFileAttributes> look(Path local) throws LocalFileException {
    try {
      return Optional.of(Files.readAttributes(local, BasicFileAttributes.class, NOFOLLOW_LINKS));
    } catch (NoSuchFileException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw LocalFileException.writing(local, e);
    }
  }
}
