package org.freefactory.mount;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Optional;
import org.apache.hadoop.fs.InvalidPathHandleException;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.util.functional.InvocationRaisingIOE;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Delete;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.freefactory.mount.TreeFile.Change;
import org.jspecify.annotations.Nullable;
import ru.serce.jnrfuse.ErrorCodes;

/**
 * A file that programs have open, however many times. Safe for use by many threads.
 *
 * <p>A read or write that fails leaves the earlier writes as they were. After a failed commit, or a
 * failed write to a checkpoint, all further calls fail too, so that a close never reports success
 * for bytes that are lost.
 */
final class OpenFile {
  private final Keep keep;
  private final View view;
  private final Inode inode;
  private final TreeFile committed;
  private final Draft draft;
  private volatile long size;
  private volatile Instant modified;

  /** Another client may change it even while the bytes are dirty. */
  private volatile int mode;

  private volatile boolean dirty;
  private volatile boolean checkpoint;
  private volatile @Nullable IOException failure;

  /** Whether this mount has deleted or replaced it. It is then never committed. */
  private volatile boolean unlinked;

  /** Whether it was last found to be deleted by another client. */
  private volatile boolean missing;

  /** Whether the bytes owe nothing to those in the tree. */
  private boolean emptied;

  /** Whether anything but appends was written since the last commit. */
  private boolean edited;

  /** Whether the tree's empty file only reserves the name of this checkpoint. */
  private boolean reserved;

  private boolean rebased;
  private boolean modeGiven;
  private boolean timeGiven;
  private boolean writesRefused;

  private OpenFile(Keep keep, View view, Inode inode, Stat stat, FileContent content) {
    this.keep = keep;
    this.view = view;
    this.inode = inode;
    size = stat.size();
    modified = stat.modified();
    mode = stat.mode();
    committed = new TreeFile(keep, view);
    draft = new Draft(keep.blocks(), this::outlet, content);
  }

  static OpenFile existing(Keep keep, View view, Inode inode, Entry entry) throws IOException {
    OpenFile file = new OpenFile(keep, view, inode, Stat.of(entry), entry.content());
    TreePath path = file.path();
    file.checkpoint =
        !entry.path().equals(path) || (entry.size() == 0 && view.seriesOf(path).isPresent());
    file.committed.adopt(entry);
    return file;
  }

  /** Returns an empty file that nobody else sees before it is committed. */
  static OpenFile created(Keep keep, View view, Inode inode, int mode) throws IOException {
    OpenFile file =
        new OpenFile(keep, view, inode, new Stat(false, mode, 0, Instant.now()), FileContent.EMPTY);
    file.checkpoint = view.seriesOf(file.path()).isPresent();
    file.dirty = true;
    file.emptied = true;
    return file;
  }

  /** Puts a file that was just {@link #created} in the tree. Returns false if its name is taken. */
  synchronized boolean createEmpty() throws IOException {
    dirty = checkpoint;
    reserved = checkpoint;
    emptied = false;
    return committed.create(path(), FileContent.EMPTY, mode);
  }

  Inode inode() {
    return inode;
  }

  TreePath path() throws IOException {
    return view.path(inode);
  }

  long id() {
    return committed.id();
  }

  /** It never waits for a commit. */
  Stat stat() {
    return new Stat(false, mode, size, modified);
  }

  boolean isDirty() {
    return dirty;
  }

  /** Whether it has a name that only this mount knows so far. */
  boolean isPending() {
    return dirty && id() == 0 && !unlinked;
  }

  boolean isDeleted() {
    return unlinked || missing;
  }

  boolean isCheckpoint() {
    return checkpoint;
  }

  /** Whether a path leads to these bytes, so that a new opening is to share them. */
  boolean isAt(TreePath path) throws IOException {
    if (failure != null || unlinked || committed.isSuperseded()) {
      return false;
    }
    return isPending()
        || (dirty && peek().equals(Optional.of(path)))
        || refresh().equals(Optional.of(path));
  }

  /** Returns the attributes, with what other clients have appended. */
  Stat currentStat() {
    try {
      if (id() > 0 && dirty) {
        peek();
      } else if (id() > 0) {
        refresh();
      }
      return stat();
    } catch (IOException e) {
      // The bytes that it has can still be read.
      return stat();
    }
  }

  /** Finds a dirty file in the tree. It takes no lock, since an upload may hold that for long. */
  private Optional<TreePath> peek() throws IOException {
    Optional<Entry> entry =
        unlinked ? Optional.empty() : committed.find(path(), Entry.Detail.STATUS);
    missing = entry.isEmpty() && !checkpoint;
    entry.ifPresent(found -> mode = found.mode());
    return entry.map(Entry::path);
  }

  /** Returns the path that leads to these bytes now. No commit can make the answer out of date. */
  private synchronized Optional<TreePath> refresh() throws IOException {
    TreePath path = path();
    if (failure != null || unlinked) {
      return Optional.empty();
    }
    if (isPending()) {
      return Optional.of(path);
    }
    Entry entry = committed.find(path, Entry.Detail.STATUS).orElse(null);
    missing = entry == null;
    FileContent before = committed.content();
    if (entry == null || !(dirty || committed.follow(path, entry))) {
      return Optional.empty();
    }
    if (!dirty) {
      if (!committed.content().equals(before)) {
        draft.restart(committed.content());
        emptied = false;
      }
      mode = entry.mode();
      touch(entry.modified());
    }
    return Optional.of(id() > 0 ? entry.path() : path);
  }

  /** Fails unless one more opening is allowed. */
  void checkAccess(FsAction action) throws IOException {
    if (id() > 0 && !isDeleted()) {
      Optional<Entry> entry = keep.find(path(), id(), Entry.Detail.STATUS);
      if (entry.isPresent()) {
        keep.checkAccess(entry.get().path(), action);
      }
    }
  }

  /**
   * Follows a rename of the file, or of a directory above it.
   *
   * @param leftTree whether the tree's file was deleted for it, as when it enters or leaves a
   *     series
   */
  synchronized void moved(boolean leftTree) throws IOException {
    if (failure == null && (checkpoint || leftTree)) {
      // An outlet is for one name, and one kind of file.
      attempt(() -> draft.restart(draft.stored()));
      checkpoint = view.seriesOf(path()).isPresent();
    }
    if (leftTree) {
      committed.set(0, committed.content());
    }
  }

  /** Deletes the file's name, with no commit in between. Its handles go on working. */
  synchronized void unlink(InvocationRaisingIOE deletion) throws IOException {
    deletion.apply();
    unlinked = true;
    draft.keepLocal();
  }

  /** Keeps the stored bytes readable. It takes no lock, since an upload may hold that for long. */
  void renewPermits() throws IOException {
    committed.renewPermits(path());
  }

  /** Returns what a reader can fetch by itself. Otherwise it has to {@link #read}. */
  synchronized Optional<FileContent> stored() throws IOException {
    checkSound();
    return draft.onlyStored();
  }

  synchronized void read(long offset, ByteBuffer target) throws IOException {
    checkSound();
    draft.read(offset, target);
  }

  synchronized void write(long offset, byte[] bytes) throws IOException {
    change(() -> draft.write(offset, bytes));
    edited = true;
  }

  /** Returns where the bytes went. The kernel's idea of the end may be out of date. */
  synchronized long append(byte[] bytes) throws IOException {
    long end = draft.size();
    change(() -> draft.write(end, bytes));
    return end;
  }

  synchronized void truncate(long length) throws IOException {
    change(() -> draft.truncate(length));
    edited = true;
    emptied |= length == 0;
  }

  private void change(InvocationRaisingIOE work) throws IOException {
    checkSound();
    if (writesRefused) {
      throw new Errno(ErrorCodes.ENOTCONN());
    }
    dirty = true;
    if (checkpoint) {
      attempt(work);
    } else {
      work.apply();
    }
    timeGiven = false;
    touch(Instant.now());
  }

  private void touch(Instant time) {
    size = draft.size();
    modified = time;
  }

  /** A negative mode, or no time, is left as it is. A commit would undo a time, and so sets it. */
  synchronized void setAttributes(int newMode, @Nullable Instant time) throws IOException {
    if (id() > 0 && !unlinked && (newMode >= 0 || !dirty)) {
      Optional<Entry> entry = committed.find(path(), Entry.Detail.STATUS);
      if (entry.isPresent()) {
        Owner.setAttributes(keep, entry.get().path(), newMode, dirty ? null : time);
      }
    }
    if (newMode >= 0) {
      mode = newMode;
      modeGiven |= isPending();
    }
    if (time != null) {
      touch(time);
      timeGiven |= dirty;
    }
  }

  /** Stores the blocks of what was written, ahead of a commit. */
  synchronized void upload() throws IOException {
    if (dirty && !unlinked) {
      attempt(draft::stored);
    }
  }

  /** Returns false if another client's commit was in the way; try again. */
  synchronized boolean tryCommit() throws IOException {
    checkSound();
    if (!dirty || unlinked) {
      return true;
    }
    // An empty file is about to be written, and must not take a good checkpoint's place.
    attempt(checkpoint && draft.size() > 0 ? this::commitCheckpoint : this::commitInPlace);
    return !dirty;
  }

  private Change changeMade() {
    if (!edited) {
      return Change.APPEND;
    }
    return emptied ? Change.OVERWRITE : Change.EDIT;
  }

  private void commitCheckpoint() throws IOException {
    TreePath path = path();
    boolean fillsEmptyFile = id() > 0 && changeMade() != Change.OVERWRITE;
    if (fillsEmptyFile && keep.find(path).filter(plain -> plain.size() > 0).isPresent()) {
      throw new InvalidPathHandleException(KeepPaths.uri(path) + " was changed by another");
    }
    Outlet.Chunked outlet = (Outlet.Chunked) draft.filled();
    outlet.commit(stat());
    FileContent content = outlet.stored();
    draft.restart(content);
    committed.set(0, content);
    if (keep.find(path).isPresent()) {
      // A plain file of that name would hide it. One that another has filled meanwhile may do so.
      keep.edit(new Delete(KeepPaths.absolute(path), false, fillsEmptyFile));
    }
    markClean();
  }

  private void commitInPlace() throws IOException {
    FileContent content = draft.stored();
    int wanted = mode;
    TreePath path = committed.commit(path(), content, changeMade(), wanted).orElse(null);
    if (path == null) {
      return;
    }
    if (!committed.content().equals(content)) {
      draft.restart(committed.content());
      size = draft.size();
      rebased = true;
    }
    if (timeGiven || modeGiven) {
      Owner.setAttributes(keep, path, modeGiven ? wanted : -1, timeGiven ? modified : null);
    }
    markClean();
  }

  private void markClean() {
    // A shell closes a copy of its descriptor between the truncation and the first write.
    emptied &= draft.size() == 0;
    edited = false;
    reserved = false;
    modeGiven = false;
    timeGiven = false;
    missing = false;
    dirty = false;
  }

  /** Whether, since this was last asked, a commit has moved appends behind another client's. */
  synchronized boolean takeRebased() {
    boolean was = rebased;
    rebased = false;
    return was;
  }

  /** Drops what was written, for good. */
  synchronized void abandon(String why) throws IOException {
    fail(new IOException(why));
    draft.close();
  }

  synchronized void refuseWrites() {
    writesRefused = true;
  }

  synchronized void close() throws IOException {
    draft.close();
  }

  private Outlet outlet(FileContent start) throws IOException {
    return checkpoint
        ? Outlet.Chunked.open(keep, view, path(), start)
        : new Outlet.Plain(keep.blocks().append(start, Storage.DURABLE));
  }

  private void checkSound() throws IOException {
    IOException earlier = failure;
    if (earlier != null) {
      throw earlier;
    }
  }

  private void attempt(InvocationRaisingIOE work) throws IOException {
    checkSound();
    try {
      work.apply();
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      IOException cause = e instanceof IOException known ? known : new IOException(e);
      fail(cause);
      throw cause;
    }
  }

  private void fail(IOException cause) {
    failure = cause;
    dirty = false;
    if (reserved && !unlinked) {
      // A program that restarts would take the empty file for its latest checkpoint.
      try {
        keep.edit(new Delete(KeepPaths.absolute(path()), false, /* onlyEmptyFile= */ true));
      } catch (IOException e) {
        cause.addSuppressed(e);
      }
    }
  }
}
