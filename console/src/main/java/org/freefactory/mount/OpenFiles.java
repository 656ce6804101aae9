package org.freefactory.mount;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.hadoop.fs.permission.FsAction;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Backoff;
import org.freefactory.text.Printable;
import ru.serce.jnrfuse.ErrorCodes;

/**
 * The handles that programs have, by number. All that are on one inode share its {@link OpenFile}.
 * Safe for use by many threads.
 */
final class OpenFiles {
  /** How long a commit waits for other clients to leave the file alone. */
  private static final Duration CONTENTION = Duration.ofMinutes(1);

  private static final Duration LONGEST_PAUSE = Duration.ofMillis(200);

  /** How many handles a file has, and how many of them write. */
  private record Users(int all, int writers) {
    Users plus(Users other) {
      return new Users(all + other.all, writers + other.writers);
    }
  }

  private final Keep keep;
  private final View view;
  private final InodeTable inodes;
  private final Map<Long, Handle> handles = new ConcurrentHashMap<>();
  private final Map<OpenFile, Users> users = new HashMap<>();
  private long lastNumber;
  private boolean ended;

  OpenFiles(Keep keep, View view, InodeTable inodes) {
    this.keep = keep;
    this.view = view;
    this.inodes = inodes;
  }

  long open(Inode inode, OpenOptions options) throws IOException {
    long number = inodes.withStablePaths(() -> join(inode, options));
    try {
      if (options.truncates()) {
        get(number).file().truncate(0);
      }
      return number;
    } catch (IOException e) {
      release(number);
      throw e;
    }
  }

  private long join(Inode inode, OpenOptions options) throws IOException {
    TreePath path = options.writes() ? View.writable(view.path(inode)) : view.path(inode);
    synchronized (inode) {
      OpenFile file = inode.file();
      if (file == null) {
        try {
          file = OpenFile.existing(keep, view, inode, fetch(path, options));
        } catch (FileNotFoundException e) {
          // With ESTALE the kernel looks the name up again, and may then create the file.
          throw new Errno(ErrorCodes.ESTALE());
        }
      } else if (options.writes()) {
        file.checkAccess(options.reads() ? FsAction.READ_WRITE : FsAction.WRITE);
      } else {
        file.checkAccess(FsAction.READ);
      }
      return add(file, options.writes());
    }
  }

  private Entry fetch(TreePath path, OpenOptions options) throws IOException {
    Entry entry =
        view.find(path, options.reads() ? Entry.Detail.CONTENT : Entry.Detail.STATUS)
            .orElseThrow(FileNotFoundException::new);
    if (entry.isDirectory()) {
      throw new Errno(ErrorCodes.EISDIR());
    }
    if (options.writes() && entry.path().equals(path)) {
      keep.checkAccess(path, FsAction.WRITE);
    }
    return options.reads()
        ? entry
        : Owner.despiteMode(
            keep, entry.path(), () -> keep.status(entry.path(), Entry.Detail.CONTENT));
  }

  synchronized long add(OpenFile file, boolean writes) throws IOException {
    if (ended) {
      throw new Errno(ErrorCodes.ENOTCONN());
    }
    file.inode().setFile(file);
    users.merge(file, new Users(1, writes ? 1 : 0), Users::plus);
    handles.put(++lastNumber, new Handle(keep.blocks(), file, writes));
    return lastNumber;
  }

  Handle get(long number) throws IOException {
    Handle handle = handles.get(number);
    if (handle == null) {
      throw new Errno(ErrorCodes.EBADF());
    }
    return handle;
  }

  /** Truncates a file by its name, so that no close will follow. */
  void truncate(Inode inode, long length) throws IOException {
    long number = open(inode, OpenOptions.WRITE_ONLY);
    try {
      OpenFile file = get(number).file();
      file.truncate(length);
      if (!file.isCheckpoint()) {
        commit(file);
      }
    } finally {
      release(number);
    }
  }

  /** Makes what was written durable and visible, in one step. */
  void commit(OpenFile file) throws IOException {
    // The slow parts stay outside the lock, where they hold up no rename.
    file.upload();
    Backoff backoff = new Backoff(CONTENTION, LONGEST_PAUSE);
    while (!inodes.withStablePaths(file::tryCommit)) {
      if (!backoff.pause()) {
        file.abandon(KeepPaths.uri(file.path()) + " is being written by another client");
      }
    }
  }

  synchronized Set<OpenFile> all() {
    return Set.copyOf(users.keySet());
  }

  synchronized List<OpenFile> withId(long id) {
    return id <= 0 ? List.of() : users.keySet().stream().filter(file -> file.id() == id).toList();
  }

  /** Lists the open files at or below an inode. */
  List<OpenFile> below(Inode top) {
    String prefix = top.pathInMount() + "/";
    return all().stream()
        .filter(
            file ->
                top.isDirectory()
                    ? file.inode().pathInMount().startsWith(prefix)
                    : file.inode().equals(top))
        .toList();
  }

  /** Lists the names in a directory that only this mount knows so far. */
  List<String> pendingIn(Inode directory) {
    List<String> names = new ArrayList<>();
    for (OpenFile file : all()) {
      Inode.Link link = file.inode().link();
      if (file.isPending() && link != null && link.parent().equals(directory)) {
        names.add(link.name());
      }
    }
    return names;
  }

  /** Ends a handle. What was written after its last close, as through a mapping, is committed. */
  void release(long number) throws IOException {
    Handle handle = get(number);
    OpenFile file = handle.file();
    handles.remove(number);
    handle.close();
    try {
      if (handle.writes() && count(file, new Users(0, -1)).writers() == 0 && file.isDirty()) {
        commit(file);
      }
    } finally {
      synchronized (file.inode()) {
        if (count(file, new Users(-1, 0)).all() == 0) {
          file.inode().setFile(null);
          file.close();
        }
      }
    }
  }

  private synchronized Users count(OpenFile file, Users change) {
    Users now = users.merge(file, change, Users::plus);
    if (now.all() == 0) {
      users.remove(file);
    }
    return now;
  }

  /**
   * Refuses further writes, and stores those that were made. A checkpoint that is still open may
   * not be whole, and is dropped.
   */
  void end(Consumer<String> notes) {
    synchronized (this) {
      ended = true;
    }
    for (OpenFile file : all()) {
      try {
        file.refuseWrites();
        if (file.isDirty()) {
          if (file.isCheckpoint()) {
            file.abandon("it is still open, so it is not saved as a checkpoint");
          }
          commit(file);
        }
      } catch (IOException e) {
        notes.accept(Printable.of(file.inode().pathInMount()) + ": " + e.getMessage());
      }
    }
  }
}
