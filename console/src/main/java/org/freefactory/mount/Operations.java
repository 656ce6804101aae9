package org.freefactory.mount;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.util.functional.InvocationRaisingIOE;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.freefactory.mount.Inode.Link;
import org.jspecify.annotations.Nullable;
import ru.serce.jnrfuse.ErrorCodes;

/** What programs do with names, in terms of the cluster. Safe for use by many threads. */
record Operations(
    Keep keep, View view, InodeTable inodes, OpenFiles files, AttributeReadAhead readAhead) {
  private static final int EXECUTABLE = 0111;

  /** An inode that has been counted as given to the kernel. */
  record Found(Inode inode, Stat stat) {}

  Found lookUp(Inode parent, String name, long thread) throws IOException {
    return inodes.withStablePaths(() -> lookUp(new Link(parent, name), thread));
  }

  /** With 0 for the thread, no listing answers. */
  private Found lookUp(Link link, long thread) throws IOException {
    TreePath path = view.path(link);
    while (true) {
      Inode known = inodes.at(link);
      OpenFile open = known == null ? null : known.settledFile();
      Found found;
      if (open != null && open.isAt(path)) {
        found = new Found(open.inode(), open.stat());
      } else {
        Entry entry =
            readAhead
                .find(open == null ? thread : 0, path, () -> view.find(path, Entry.Detail.STATUS))
                .orElse(null);
        if (entry == null) {
          if (open != null) {
            inodes.unbind(link, open.inode());
          }
          throw new Errno(ErrorCodes.ENOENT());
        }
        found = inodeFor(entry, link, open == null ? known : null);
      }
      if (inodes.rebind(link, known, found.inode())) {
        return found;
      }
    }
  }

  private Found inodeFor(Entry entry, Link link, @Nullable Inode closed) throws IOException {
    // Another client may have given this name to a file that is open here.
    for (OpenFile moved : files.withId(entry.id())) {
      if (moved.isAt(entry.path())) {
        return new Found(moved.inode(), moved.stat());
      }
    }
    return new Found(
        closed != null && closed.isDirectory() == entry.isDirectory()
            ? closed
            : inodes.allocate(link, entry.isDirectory()),
        Stat.of(entry));
  }

  Stat stat(Inode inode) throws IOException {
    return inodes.withStablePaths(
        () -> {
          OpenFile open = inode.settledFile();
          return open == null ? Stat.of(entry(inode)) : open.currentStat();
        });
  }

  private Entry entry(Inode inode) throws IOException {
    Entry entry =
        view.find(view.path(inode), Entry.Detail.STATUS)
            .orElseThrow(() -> new Errno(ErrorCodes.ENOENT()));
    if (entry.isDirectory() != inode.isDirectory()) {
      // The kernel looks the name up again.
      throw new Errno(ErrorCodes.ESTALE());
    }
    return entry;
  }

  void checkAccess(Inode inode, FsAction action) throws IOException {
    inodes.withStablePaths(
        () -> {
          if (action.implies(FsAction.WRITE)) {
            View.writable(view.path(inode));
          }
          OpenFile open = inode.settledFile();
          Entry entry =
              open != null && (open.isPending() || open.isDeleted()) ? null : entry(inode);
          FsAction asked = action;
          if (!inode.isDirectory() && action.implies(FsAction.EXECUTE)) {
            if (((entry == null ? stat(inode).mode() : entry.mode()) & EXECUTABLE) == 0) {
              throw new Errno(ErrorCodes.EACCES());
            }
            asked = action.and(FsAction.READ_WRITE);
          }
          if (entry != null && entry.path().equals(view.path(inode))) {
            try {
              keep.checkAccess(entry.path(), asked);
            } catch (AccessControlException e) {
              // It is an answer, and no failure to report.
              throw new Errno(ErrorCodes.EACCES());
            }
          }
          return action;
        });
  }

  /** Returns the names in a directory, each with whether it is a directory. */
  Map<String, Boolean> list(Inode directory) throws IOException {
    // Taken first, or a file that is committed in between would be in neither.
    List<String> pending = files.pendingIn(directory);
    Map<String, Boolean> names = view.list(view.path(directory));
    pending.forEach(name -> names.put(name, false));
    return names;
  }

  /**
   * Returns the number of a handle, whose inode has been counted.
   *
   * <p>A file that would replace any other of its name waits for its commit, and so does a
   * checkpoint. Any other is made at once, so that the controller decides between two creators.
   */
  long create(Inode parent, String name, int mode, OpenOptions options) throws IOException {
    Link link = new Link(parent, name);
    return inodes.withStablePaths(
        () -> {
          TreePath path = View.writable(view.path(link));
          Inode inode = inodes.allocate(link, false);
          OpenFile file = OpenFile.created(keep, view, inode, mode);
          if (!options.isExclusive() && (options.truncates() || file.isCheckpoint())) {
            keep.checkAccess(path.parent(), FsAction.WRITE);
          } else {
            while (!file.createEmpty()) {
              if (options.isExclusive()) {
                throw new Errno(ErrorCodes.EEXIST());
              }
              OptionalLong existing = openIfPresent(link, options);
              if (existing.isPresent()) {
                return existing.getAsLong();
              }
            }
          }
          long number = files.add(file, true);
          inodes.bind(link, inode);
          return number;
        });
  }

  /** Opens a file that another client has just made, and may have deleted again. */
  private OptionalLong openIfPresent(Link link, OpenOptions options) throws IOException {
    Inode existing = null;
    try {
      existing = lookUp(link, 0).inode();
      return OptionalLong.of(files.open(existing, options));
    } catch (IOException e) {
      if (existing != null) {
        inodes.forget(existing.number(), 1);
      }
      if (Errno.of(e) == ErrorCodes.ENOENT() || Errno.of(e) == ErrorCodes.ESTALE()) {
        return OptionalLong.empty();
      }
      throw e;
    }
  }

  Found makeDirectory(Inode parent, String name, int mode) throws IOException {
    Link link = new Link(parent, name);
    return inodes.withStablePaths(
        () -> {
          String path = KeepPaths.absolute(View.writable(view.path(link)));
          if (keep.edit(new MakeDirectory(path, mode, false, -1, false)) == 0) {
            throw new Errno(ErrorCodes.EEXIST());
          }
          Inode inode = inodes.allocate(link, true);
          inodes.bind(link, inode);
          return new Found(inode, new Stat(true, mode, 0, Instant.now()));
        });
  }

  /** Deletes a file or an empty directory. */
  void delete(Inode parent, String name) throws IOException {
    Link link = new Link(parent, name);
    inodes.withStablePaths(
        () -> {
          TreePath path = View.writable(view.path(link));
          Inode known = inodes.at(link);
          Inode inode = known == null ? inodes.allocate(link, false) : known;
          if (inode.isDirectory()) {
            // The kernel caches its name, which another client may have given to a file.
            entry(inode);
            checkNothingPending(inode);
          }
          synchronized (inode) {
            OpenFile open = inode.file();
            if (open == null) {
              delete(path, view.seriesOf(path).isPresent());
            } else {
              open.unlink(() -> delete(path, open.isPending() || open.isCheckpoint()));
            }
            inodes.unbind(link, inode);
          }
          return inode;
        });
  }

  private void delete(TreePath path, boolean mayBeAbsent) throws IOException {
    if (keep.edit(new Delete(KeepPaths.absolute(path), false, false)) == 0 && !mayBeAbsent) {
      throw new Errno(ErrorCodes.ENOENT());
    }
    view.hide(path);
  }

  private void checkNothingPending(@Nullable Inode inode) throws IOException {
    if (inode != null && inode.isDirectory() && !files.pendingIn(inode).isEmpty()) {
      throw new Errno(ErrorCodes.ENOTEMPTY());
    }
  }

  void rename(Inode parent, String name, Inode newParent, String newName) throws IOException {
    Link from = new Link(parent, name);
    Link to = new Link(newParent, newName);
    TreePath source = View.writable(view.path(from));
    TreePath target = View.writable(view.path(to));
    Inode inode = inodes.at(from);
    OpenFile open = inode == null ? null : inode.settledFile();
    // A checkpoint that is not whole yet must not become a version under its old name.
    boolean unfinished = open != null && open.isDirty() && open.isCheckpoint();
    if (open != null && !unfinished) {
      files.commit(open);
    }
    boolean copied = !unfinished && copyIfCheckpoint(source, target);
    inodes.changingPaths(
        () -> {
          // A directory above may have moved meanwhile.
          TreePath oldPath = view.path(from);
          TreePath newPath = view.path(to);
          Inode replaced = inodes.at(to);
          checkNothingPending(replaced);
          InvocationRaisingIOE edit =
              () -> {
                String old = KeepPaths.absolute(oldPath);
                if (unfinished) {
                  keep.edit(new Delete(old, false, /* onlyEmptyFile= */ true));
                  view.hide(oldPath);
                } else if (copied) {
                  delete(oldPath, true);
                } else {
                  keep.edit(
                      new Rename(old, KeepPaths.absolute(newPath), WhenTaken.OVERWRITE, false));
                }
              };
          OpenFile lost = replaced == null ? null : replaced.settledFile();
          if (lost == null) {
            edit.apply();
          } else {
            lost.unlink(edit);
          }
          if (replaced != null) {
            inodes.unbind(to, replaced);
          }
          if (inode != null) {
            inodes.move(inode, to);
            for (OpenFile file : files.below(inode)) {
              file.moved(unfinished || copied);
            }
          }
        });
  }

  /**
   * Brings a file into a series, out of one, or from one to another. Returns false if the rename is
   * an ordinary one.
   */
  private boolean copyIfCheckpoint(TreePath source, TreePath target) throws IOException {
    Entry moved =
        view.find(source, Entry.Detail.STATUS).orElseThrow(() -> new Errno(ErrorCodes.ENOENT()));
    if (moved.isDirectory()
        && keep.find(target).filter(entry -> entry.files() + entry.directories() > 1).isPresent()) {
      throw new Errno(ErrorCodes.ENOTEMPTY());
    }
    if (moved.isDirectory() || (moved.path().equals(source) && view.seriesOf(target).isEmpty())) {
      return false;
    }
    FileContent content = keep.status(moved.path(), Entry.Detail.CONTENT).content();
    if (view.seriesOf(target).isEmpty() || content.size() == 0) {
      keep.graft(target, content, TreeFile.options(moved.mode(), CreateOptions.Existing.OVERWRITE));
      Owner.setAttributes(keep, target, -1, moved.modified());
      return true;
    }
    try (Outlet.Chunked outlet = Outlet.Chunked.open(keep, view, target, content)) {
      outlet.commit(Stat.of(moved));
    }
    // A plain file of that name would hide it.
    if (keep.find(target).isPresent()) {
      keep.edit(new Delete(KeepPaths.absolute(target), false, false));
    }
    return true;
  }

  /** A negative mode, or no time, is left as it is. So are those of a saved checkpoint. */
  void setAttributes(Inode inode, int mode, @Nullable Instant modified) throws IOException {
    inodes.withStablePaths(
        () -> {
          TreePath path = View.writable(view.path(inode));
          OpenFile open = inode.settledFile();
          if (open != null) {
            open.setAttributes(mode, modified);
          } else if (view.seriesOf(path).isEmpty() || keep.find(path).isPresent()) {
            Owner.setAttributes(keep, path, mode, modified);
          }
          return inode;
        });
  }
}
