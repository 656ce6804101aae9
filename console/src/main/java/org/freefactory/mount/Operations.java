package org.freefactory.mount;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.fs.permission.FsAction;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;
import ru.serce.jnrfuse.ErrorCodes;

/** What programs do with paths, in terms of the cluster. Safe for use by many threads. */
record Operations(Keep keep, View view, OpenFiles files) {
  Stat stat(TreePath path) throws IOException {
    Optional<OpenFile> open = files.at(path).filter(OpenFile::isDirty);
    return open.isPresent()
        ? open.get().stat()
        : view.stat(path).orElseThrow(() -> new Errno(ErrorCodes.ENOENT()));
  }

  Set<String> list(TreePath directory) throws IOException {
    // Taken first, or a file that is committed in between would be in neither.
    List<TreePath> unseen =
        files.below(directory).stream().filter(OpenFile::isDirty).map(OpenFile::path).toList();
    Set<String> names = view.list(directory);
    unseen.stream()
        .filter(path -> path.depth() == directory.depth() + 1)
        .forEach(path -> names.add(path.name()));
    return names;
  }

  long create(TreePath path, int mode, Handle.Use use) throws IOException {
    keep.checkAccess(writable(path).parent(), FsAction.WRITE);
    return files.add(OpenFile.created(keep, view, path, mode, FileContent.EMPTY), use);
  }

  long open(TreePath path, Handle.Use use) throws IOException {
    return files.open(use == Handle.Use.READ ? path : writable(path), use);
  }

  void truncate(TreePath path, long length) throws IOException {
    long number = open(path, Handle.Use.WRITE);
    try {
      files.get(number).file().truncate(length);
    } finally {
      files.release(number);
    }
  }

  void makeDirectory(TreePath path, int mode) throws IOException {
    keep.edit(new MakeDirectory(KeepPaths.absolute(writable(path)), mode, false, -1, false));
  }

  /** Deletes a file or an empty directory. */
  void delete(TreePath path) throws IOException {
    if (files.below(writable(path)).stream().anyMatch(OpenFile::isDirty)) {
      throw new Errno(ErrorCodes.ENOTEMPTY());
    }
    keep.edit(new Delete(KeepPaths.absolute(path), false, false));
    view.hide(path);
  }

  void rename(TreePath source, TreePath target) throws IOException {
    writable(source);
    writable(target);
    OpenFile open = files.at(source).filter(OpenFile::isDirty).orElse(null);
    if (open != null && open.isCheckpoint()) {
      // It is not whole yet, so it must not become a version under its old name.
      keep.edit(new Delete(KeepPaths.absolute(source), false, /* onlyEmptyFile= */ true));
      view.hide(source);
      files.move(source, target);
      return;
    }

    if (open != null) {
      open.commit();
    }
    Entry moved =
        view.find(source, Entry.Detail.STATUS).orElseThrow(() -> new Errno(ErrorCodes.ENOENT()));
    if (moved.isDirectory() || (moved.path().equals(source) && view.seriesOf(target).isEmpty())) {
      if (moved.isDirectory()
          && keep.find(target)
              .filter(entry -> entry.files() + entry.directories() > 1)
              .isPresent()) {
        throw new Errno(ErrorCodes.ENOTEMPTY());
      }
      keep.edit(
          new Rename(KeepPaths.absolute(source), KeepPaths.absolute(target), WhenTaken.OVERWRITE));
    } else {
      copy(keep.status(moved.path(), Entry.Detail.CONTENT), target);
      delete(source);
    }
    files.move(source, target);
  }

  /** Brings a file into a series, out of one, or from one to another. */
  private void copy(Entry source, TreePath target) throws IOException {
    OpenFile copy = OpenFile.created(keep, view, target, source.mode(), source.content());
    try {
      copy.setAttributes(-1, source.modified());
      copy.commit();

    } finally {
      copy.close();
    }
  }

  /** A negative mode, or no time, is left as it is. So are those of a saved checkpoint. */
  void setAttributes(TreePath path, int mode, @Nullable Instant modified) throws IOException {
    boolean deferred =
        files.at(writable(path)).map(file -> file.setAttributes(mode, modified)).orElse(false);
    if (!deferred && (view.seriesOf(path).isEmpty() || keep.find(path).isPresent())) {
      Owner.setAttributes(keep, path, mode, modified);
    }
  }

  private static TreePath writable(TreePath path) throws IOException {
    int snapshots = path.names().indexOf(KeepPaths.SNAPSHOTS);
    if (KeepPaths.keyOf(path).isPresent() || (snapshots >= 0 && snapshots < path.depth() - 1)) {
      throw new Errno(ErrorCodes.EROFS());
    }
    return path;
  }
}
