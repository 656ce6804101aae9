package org.freefactory.tree;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.freefactory.access.Identity;
import org.freefactory.keep.Extents;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.ExpireLeases;
import org.freefactory.keep.wire.Append;
import org.freefactory.keep.wire.Concat;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.RevokeLease;
import org.freefactory.keep.wire.Truncate;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.FileLeasedException;
import org.freefactory.tree.Walk.Found;

/** Making files and changing their bytes, one writer at a time. */
final class FileEdits {
  private FileEdits() {}

  static Outcome create(Namespace tree, Create change, Author author) throws IOException {
    TreePath path = tree.writable(change.getPath());
    AttributeEdits.checkCopies(change.getCopies());
    if (change.getBlockSize() < 1) {
      throw new IllegalArgumentException("A block size cannot be " + change.getBlockSize());
    }
    Inode existing = tree.find(path);
    if (existing instanceof Directory) {
      throw new FileAlreadyExistsException(KeepPaths.uri(path) + " already exists as a directory");
    }
    if (existing != null && !change.getOverwrite()) {
      throw new FileAlreadyExistsException(KeepPaths.uri(path) + " already exists");
    }
    Namespace ready =
        change.getParents()
            ? DirectoryEdits.makeParents(tree, path, author)
            : DirectoryEdits.requireParent(tree, path);
    Directory parent = ready.directory(path.parent());
    Author owner =
        change.getOwner() == null
            ? author
            : new Author(Identity.checkName(change.getOwner()), author.time());
    Attributes asked =
        owner.directoryIn(parent).withMode(change.getMode()).withAccessed(author.time());
    File file =
        new File(
            ready.nextId(),
            Acl.inherit(parent.attributes(), asked, change.getUnmasked(), /* isDirectory= */ false),
            Extents.content(change.getContent()).withoutHints(),
            change.getCopies(),
            change.getBlockSize(),
            change.getLease());
    return Outcome.of(ready.link(path, file, author.time()).usingIds(1), file.id());
  }

  static Outcome append(Namespace tree, Append change) throws IOException {
    TreePath path = tree.writable(change.getPath());
    if (tree.find(path) instanceof Directory) {
      throw new FileAlreadyExistsException("Cannot append to the directory " + KeepPaths.uri(path));
    }
    File file = closedFile(tree, path);
    return Outcome.of(tree.update(path, file.withLease(change.getLease())), file.id());
  }

  static Outcome write(Namespace tree, Write change, Author author) throws IOException {
    TreePath lastSeen = KeepPaths.parse(change.getPath());
    Found<File> found =
        tree.findOpenFile(change.getId(), lastSeen)
            .orElseThrow(
                () ->
                    new FileNotFoundException(
                        KeepPaths.uri(lastSeen) + " was deleted, replaced or closed by another"));
    File file = found.inode();
    if (!change.getLease().equals(file.lease())) {
      throw new IOException(
          "This writer's lease on " + KeepPaths.uri(lastSeen) + " ran out or was revoked");
    }
    FileContent added = Extents.content(change.getAdded()).withoutHints();
    FileContent kept =
        change.getKept() == -1 ? file.content() : prefix(found.path(), file, change.getKept());
    File next =
        file.withContent(kept.concat(added))
            .withLease(change.getClose() ? null : file.lease())
            .modifiedAt(author.time());
    return Outcome.done(tree.update(found.path(), next));
  }

  static Outcome truncate(Namespace tree, Truncate change, Author author) throws IOException {
    TreePath path = tree.writable(change.getPath());
    File file = closedFile(tree, path);
    FileContent kept = prefix(path, file, change.getLength());
    return Outcome.done(
        kept.size() == file.content().size()
            ? tree
            : tree.update(path, file.withContent(kept).modifiedAt(author.time())));
  }

  private static FileContent prefix(TreePath path, File file, long length) {
    long size = file.content().size();
    if (length < 0 || length > size) {
      throw new IllegalArgumentException(
          "Cannot cut " + KeepPaths.uri(path) + " to " + length + " bytes: it has " + size);
    }
    return file.content().slice(0, length);
  }

  static Outcome concat(Namespace tree, Concat change, Author author) throws IOException {
    if (change.getSources().isEmpty()) {
      throw new IllegalArgumentException("There are no files to concatenate");
    }
    TreePath path = tree.writable(change.getPath());
    File target = closedFile(tree, path);
    List<Segment> segments = new ArrayList<>(target.content().segments());
    Set<TreePath> seen = new HashSet<>(Set.of(path));
    Namespace next = tree;
    for (String text : change.getSources()) {
      TreePath source = tree.writable(text);
      if (!seen.add(source)) {
        throw new IllegalArgumentException(KeepPaths.uri(source) + " is named twice in a concat");
      }
      PolicyEdits.checkSameClass(tree, source, path);
      segments.addAll(closedFile(tree, source).content().segments());
      next = next.link(source, null, author.time());
    }
    File joined = target.withContent(FileContent.of(segments)).modifiedAt(author.time());
    return Outcome.done(next.update(path, joined));
  }

  private static File closedFile(Namespace tree, TreePath path) throws IOException {
    File file = tree.file(path);
    if (file.lease() != null) {
      throw new FileLeasedException(
          KeepPaths.uri(path) + " is being written; wait until it is closed or its lease runs out");
    }
    return file;
  }

  static Outcome revokeLease(Namespace tree, RevokeLease change) throws IOException {
    TreePath path = tree.writable(change.getPath());
    File file = tree.file(path);
    return Outcome.done(file.lease() == null ? tree : tree.update(path, file.withLease(null)));
  }

  static Outcome expireLeases(Namespace tree, ExpireLeases change) throws IOException {
    Set<String> expired = new HashSet<>(change.getLeases());
    Namespace next = tree;
    for (Found<File> open : Walk.openFiles(tree.root())) {
      if (expired.contains(open.inode().lease())) {
        next = next.update(open.path(), open.inode().withLease(null));
      }
    }
    return Outcome.done(next);
  }
}
