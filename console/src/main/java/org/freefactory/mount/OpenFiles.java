package org.freefactory.mount;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.fs.permission.FsAction;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import ru.serce.jnrfuse.ErrorCodes;

/**
 * The handles that programs have, by number. All that are on one path share its {@link OpenFile},
 * unless another client has changed it between their openings. Safe for use by many threads.
 */
final class OpenFiles {
  private final Keep keep;
  private final View view;
  private final Map<Long, Handle> handles = new ConcurrentHashMap<>();
  private final Map<TreePath, OpenFile> byPath = new ConcurrentHashMap<>();
  private final Map<OpenFile, Integer> users = new HashMap<>();
  private long lastNumber;

  OpenFiles(Keep keep, View view) {
    this.keep = keep;
    this.view = view;
  }

  long open(TreePath path, Handle.Use use) throws IOException {
    while (true) {
      OpenFile known = byPath.get(path);
      OpenFile file = known;
      if (known == null || !known.isDirty()) {
        Entry entry =
            view.find(path, Entry.Detail.CONTENT).orElseThrow(() -> new Errno(ErrorCodes.ENOENT()));
        if (entry.isDirectory()) {
          throw new Errno(ErrorCodes.EISDIR());
        }
        if (use != Handle.Use.READ && entry.path().equals(path)) {
          keep.checkAccess(path, FsAction.WRITE);
        }
        if (known == null || !(known.has(entry) || known.isDirty())) {
          file = OpenFile.existing(keep, view, path, entry);
        }
      }
      synchronized (this) {
        if (file != null && Objects.equals(byPath.get(path), known)) {
          return add(file, use);
        }
      }
    }
  }

  synchronized long add(OpenFile file, Handle.Use use) {
    byPath.put(file.path(), file);
    users.merge(file, 1, Integer::sum);
    handles.put(++lastNumber, new Handle(keep.blocks(), file, use));
    return lastNumber;
  }

  Handle get(long number) throws IOException {
    Handle handle = handles.get(number);
    if (handle == null) {
      throw new Errno(ErrorCodes.EBADF());
    }
    return handle;
  }

  /** Whether someone still has other bytes open under the same path. */
  synchronized boolean hasRival(OpenFile file) {
    return users.keySet().stream()
        .anyMatch(other -> !other.equals(file) && other.path().equals(file.path()));
  }

  Optional<OpenFile> at(TreePath path) {
    return Optional.ofNullable(byPath.get(path));
  }

  /** Lists the open files at or below a path. */
  List<OpenFile> below(TreePath top) {
    return byPath.values().stream().filter(file -> file.path().startsWith(top)).toList();
  }

  /** Follows a rename. The kernel lets no file at or below either path be opened meanwhile. */
  void move(TreePath source, TreePath target) throws IOException {
    byPath.remove(target);
    for (OpenFile file : below(source)) {
      TreePath before = file.path();
      file.moveTo(target.resolve(before.after(source.depth())));
      synchronized (this) {
        if (byPath.remove(before, file)) {
          byPath.put(file.path(), file);
        }
      }
    }
  }

  /** Ends a handle. What was written after its last close, as through a mapping, is committed. */
  void release(long number) throws IOException {
    Handle handle = get(number);
    OpenFile file = handle.file();
    handles.remove(number);
    handle.close();
    try {
      if (handle.writes()
          && file.isDirty()
          && handles.values().stream()
              .noneMatch(other -> other.writes() && other.file().equals(file))) {
        file.commit();
      }
    } finally {
      if (leave(file)) {
        file.close();
      }
    }
  }

  private synchronized boolean leave(OpenFile file) {
    if (users.merge(file, -1, Integer::sum) > 0) {
      return false;
    }
    users.remove(file);
    byPath.values().remove(file);
    return true;
  }
}
