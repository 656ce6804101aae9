package org.freefactory.tree;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import org.freefactory.manifest.TreePath;

/** Visits what is below a directory, in name order, each directory before its entries. */
public final class Walk {
  /** Is told of an inode, and of its path from where the walk began. */
  @FunctionalInterface
  public interface Visitor {
    void visit(TreePath path, Inode inode) throws IOException;
  }

  /** An inode, and where it is. */
  public record Found<T extends Inode>(TreePath path, T inode) {}

  private Walk() {}

  public static void all(Contents contents, Visitor visitor) throws IOException {
    walk(TreePath.ROOT, contents, inode -> true, visitor);
  }

  /** Lists the names at or below a directory, by their paths from it. */
  public static List<Found<Directory>> names(Directory top) throws IOException {
    return directories(top, Totals::names, History::isName);
  }

  /** Lists the directories at or below one that have a policy, by their paths from it. */
  public static List<Found<Directory>> policies(Directory top) throws IOException {
    return directories(top, Totals::policies, History::hasPolicy);
  }

  private static List<Found<Directory>> directories(
      Directory top, ToLongFunction<Totals> count, Predicate<History> wanted) throws IOException {
    List<Found<Directory>> found = new ArrayList<>();
    Visitor collect =
        (path, inode) -> {
          if (inode instanceof Directory directory && wanted.test(directory.history())) {
            found.add(new Found<>(path, directory));
          }
        };
    collect.visit(TreePath.ROOT, top);
    Predicate<Totals> hasSome = totals -> count.applyAsLong(totals) > 0;
    if (hasSome.test(top.contents().totals())) {
      walk(TreePath.ROOT, top.contents(), inode -> hasSome.test(inode.totals()), collect);
    }
    return found;
  }

  /** Lists the files below a directory that are being written, by their paths from it. */
  public static List<Found<File>> openFiles(Directory top) throws IOException {
    return files(top, inode -> inode.totals().openFiles() > 0);
  }

  /** Lists the files that pass a test, looking only in directories that pass it. */
  static List<Found<File>> files(Directory top, Predicate<Inode> wanted) throws IOException {
    List<Found<File>> files = new ArrayList<>();
    if (wanted.test(top)) {
      walk(
          TreePath.ROOT,
          top.contents(),
          wanted,
          (path, inode) -> {
            if (inode instanceof File file) {
              files.add(new Found<>(path, file));
            }
          });
    }
    return files;
  }

  private static void walk(
      TreePath here, Contents contents, Predicate<Inode> wanted, Visitor visitor)
      throws IOException {
    for (Map.Entry<String, Inode> entry : contents.entries().entrySet()) {
      if (wanted.test(entry.getValue())) {
        TreePath path = here.child(entry.getKey());
        visitor.visit(path, entry.getValue());
        if (entry.getValue() instanceof Directory directory) {
          walk(path, directory.contents(), wanted, visitor);
        }
      }
    }
  }
}
