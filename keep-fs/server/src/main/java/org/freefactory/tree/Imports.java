package org.freefactory.tree;

import java.io.IOException;
import java.util.Map;
import java.util.SortedMap;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.wire.ModeOrigin;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;

/**
 * Makes directories that are not in the tree yet, out of manifests and other directories. They are
 * fit to be read or frozen, and get ids of their own when they are grafted.
 */
public final class Imports {
  /** The id of whatever is not in the writable tree, whose own ids are positive. */
  static final long DETACHED = Long.MIN_VALUE / 2;

  private Imports() {}

  /**
   * Returns the directory that a manifest describes.
   *
   * @param defaults the owner and group, and the time of whatever has none of its own
   */
  public static Directory of(AttributedTree source, Attributes defaults, int copies) {
    return (Directory) of(TreePath.ROOT, source.tree(), source.attributes(), defaults, copies);
  }

  private static Inode of(
      TreePath path,
      Node node,
      Map<TreePath, FileAttributes> given,
      Attributes defaults,
      int copies) {
    FileAttributes own = given.get(path);
    Attributes attributes =
        own == null
            ? defaults.withMode(
                node instanceof Tree ? Attributes.DIRECTORY_MODE : Attributes.FILE_MODE)
            : defaults
                .withMode(own.mode())
                .withModified(own.modified().toEpochMilli())
                .withModeOrigin(ModeOrigin.PUT);
    if (node instanceof FileContent content) {
      return new File(DETACHED, attributes, content.withoutHints(), copies, Locator.MAX_SIZE, null);
    }
    SortedMap<String, Inode> entries = Contents.newEntries();
    for (Map.Entry<String, Node> child : ((Tree) node).entries().entrySet()) {
      entries.put(
          child.getKey(),
          of(path.child(child.getKey()), child.getValue(), given, defaults, copies));
    }
    return new Directory(DETACHED, attributes, History.NONE, Contents.of(entries));
  }

  /** Returns a directory in which the scratch directories further down are empty. */
  public static Directory withoutScratch(Directory source) throws IOException {
    if (source.contents().totals().policies() == 0) {
      return source;
    }
    Contents contents = source.contents();
    for (Map.Entry<String, Inode> child : source.entries().entrySet()) {
      if (child.getValue() instanceof Directory directory && directory.totals().policies() > 0) {
        contents =
            contents.with(
                child.getKey(),
                directory.history().policy().getScratch()
                    ? directory.withContents(Contents.empty())
                    : withoutScratch(directory));
      }
    }
    return source.withContents(contents);
  }

  /** Returns a copy in which everything has this owner and group, and no ACL. */
  public static Directory ownedBy(Directory source, String owner, String group) throws IOException {
    SortedMap<String, Inode> entries = Contents.newEntries();
    for (Map.Entry<String, Inode> child : source.entries().entrySet()) {
      Inode inode = child.getValue();
      entries.put(
          child.getKey(),
          inode instanceof Directory directory
              ? ownedBy(directory, owner, group)
              : inode.withAttributes(Acl.flatten(inode.attributes()).withOwner(owner, group)));
    }
    return source
        .withAttributes(Acl.flatten(source.attributes()).withOwner(owner, group))
        .withContents(Contents.of(entries));
  }

  /** Returns a directory as it would be if all of it were made under a directory's default ACL. */
  public static Directory inheriting(Directory source, Attributes parent) throws IOException {
    Attributes own = Acl.inherit(parent, source.attributes(), -1, /* isDirectory= */ true);
    if (own.acl().isEmpty()) {
      return source;
    }
    SortedMap<String, Inode> entries = Contents.newEntries();
    for (Map.Entry<String, Inode> child : source.entries().entrySet()) {
      Inode inode = child.getValue();
      entries.put(
          child.getKey(),
          inode instanceof Directory directory
              ? inheriting(directory, own)
              : inode.withAttributes(
                  Acl.inherit(own, inode.attributes(), -1, /* isDirectory= */ false)));
    }
    return source.withAttributes(own).withContents(Contents.of(entries));
  }

  /**
   * Returns a copy whose files have the layouts of a tree.
   *
   * @throws IllegalArgumentException unless the tree has just the same paths and sizes
   */
  public static Directory relaid(Directory source, Tree layout) throws IOException {
    if (!source.entries().keySet().equals(layout.entries().keySet())) {
      throw new IllegalArgumentException("A new layout must have the same files as the old");
    }
    SortedMap<String, Inode> entries = Contents.newEntries();
    for (Map.Entry<String, Inode> child : source.entries().entrySet()) {
      Node node = layout.entries().get(child.getKey());
      if (child.getValue() instanceof Directory directory && node instanceof Tree tree) {
        entries.put(child.getKey(), relaid(directory, tree));
      } else if (child.getValue() instanceof File file
          && node instanceof FileContent content
          && content.size() == file.content().size()) {
        entries.put(child.getKey(), file.withContent(content.withoutHints()));
      } else {
        throw new IllegalArgumentException("A new layout changes the size of " + child.getKey());
      }
    }
    return source.withContents(Contents.of(entries));
  }
}
