package org.freefactory.mount;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import org.apache.hadoop.fs.InvalidPathHandleException;
import org.apache.hadoop.util.functional.InvocationRaisingIOE;
import org.freefactory.blocks.Storage;
import org.freefactory.checkpoint.Save;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Delete;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * A file that programs have open, however many times. Safe for use by many threads.
 *
 * <p>After any failure to write or commit it, all further ones fail too, so that a close never
 * reports success for bytes that have a hole.
 */
final class OpenFile {
  private final Keep keep;
  private final View view;
  private final Draft draft;
  private volatile TreePath path;
  private volatile Stat stat;

  /** What the tree has at the path; null for a new file, and for a checkpoint. */
  private @Nullable FileContent committed;

  /**
   * Whether the bytes owe nothing to those in the tree, so that another's change does not matter.
   */
  private boolean fresh;

  private volatile boolean dirty;
  private boolean modeGiven;
  private boolean timeGiven;
  private boolean checkpoint;
  private @Nullable IOException failure;

  private OpenFile(Keep keep, View view, TreePath path, Stat stat, FileContent content) {
    this.keep = keep;
    this.view = view;
    this.path = path;
    this.stat = stat;
    draft = new Draft(keep.blocks(), this::outlet, content);
  }

  static OpenFile existing(Keep keep, View view, TreePath path, Entry entry) {
    OpenFile file = new OpenFile(keep, view, path, Stat.of(entry), entry.content());
    boolean saved = !entry.path().equals(path);
    file.checkpoint = saved || (entry.size() == 0 && view.seriesOf(path).isPresent());
    file.committed = saved ? null : entry.content();
    return file;
  }

  /** Returns a file that nobody else sees before it is committed. */
  static OpenFile created(Keep keep, View view, TreePath path, int mode, FileContent content) {
    OpenFile file =
        new OpenFile(
            keep, view, path, new Stat(false, mode, content.size(), Instant.now()), content);
    file.checkpoint = view.seriesOf(path).isPresent();
    file.dirty = true;
    return file;
  }

  TreePath path() {
    return path;
  }

  /** It never waits for a commit. */
  Stat stat() {
    return stat;
  }

  boolean isDirty() {
    return dirty;
  }

  synchronized boolean isCheckpoint() {
    return checkpoint;
  }

  /** Whether the tree has just these bytes, or the same checkpoint. */
  synchronized boolean has(Entry entry) {
    return failure == null
        && (Objects.equals(entry.content(), committed)
            || draft.untouched().equals(Optional.of(entry.content())));
  }

  /** Follows a rename of what was committed, or of a directory above it. */
  synchronized void moveTo(TreePath target) throws IOException {
    boolean becomesCheckpoint = view.seriesOf(target).isPresent();
    if (checkpoint || (becomesCheckpoint && !target.name().equals(path.name()))) {
      // An outlet is for one name, and one kind of file.
      attempt(() -> draft.restart(draft.stored()));
      checkpoint = becomesCheckpoint;
      committed = checkpoint || dirty ? null : draft.stored();
    }
    path = target;
  }

  /** Returns what a reader can fetch by itself. Otherwise it has to {@link #read}. */
  synchronized Optional<FileContent> stored() {
    return dirty ? draft.untouched() : draft.untouched().or(() -> Optional.ofNullable(committed));
  }

  synchronized void read(long offset, ByteBuffer target) throws IOException {
    attempt(() -> draft.read(offset, target));
  }

  /** Takes a negative offset for the end. */
  synchronized void write(long offset, byte[] bytes, int length) throws IOException {
    change(() -> draft.write(offset < 0 ? draft.size() : offset, bytes, length));
  }

  synchronized void truncate(long length) throws IOException {
    change(() -> draft.truncate(length));
    fresh |= length == 0;
  }

  private void change(InvocationRaisingIOE work) throws IOException {
    attempt(work);
    dirty = true;
    timeGiven = false;
    stat = new Stat(false, stat.mode(), draft.size(), Instant.now());
  }

  /** Returns whether the attributes wait for a commit. Otherwise the caller has to set them. */
  synchronized boolean setAttributes(int mode, @Nullable Instant modified) {
    modeGiven |= dirty && mode >= 0;
    timeGiven |= dirty && modified != null;
    stat =
        new Stat(
            false,
            mode < 0 ? stat.mode() : mode,
            stat.size(),
            Objects.requireNonNullElse(modified, stat.modified()));
    return dirty;
  }

  /** Makes what was written durable and visible, in one step. */
  synchronized void commit() throws IOException {
    try {
      attempt(
          () -> {
            // An empty file is about to be written, and must not take a good checkpoint's place.
            if (dirty && checkpoint && draft.size() > 0) {
              commitCheckpoint();
            } else if (dirty) {
              commitInPlace();
            }
          });
    } finally {
      view.changed();
    }
    dirty = false;
    fresh = false;
    modeGiven = false;
    timeGiven = false;
  }

  private void commitCheckpoint() throws IOException {
    boolean fillsEmptyFile = committed != null && !fresh;
    if (fillsEmptyFile && keep.find(path).filter(plain -> plain.size() > 0).isPresent()) {
      throw new InvalidPathHandleException(KeepPaths.uri(path) + " was changed by another");
    }
    Outlet.Chunked outlet = (Outlet.Chunked) draft.filled();
    FileAttributes attributes = new FileAttributes(stat.mode(), stat.modified());
    outlet.save().commitNumbered(path.name(), attributes);
    draft.restart(outlet.stored());
    committed = null;
    if (keep.find(path).isPresent()) {
      // A plain file of that name would hide it. One that another has filled meanwhile may do so.
      keep.edit(new Delete(KeepPaths.absolute(path), false, fillsEmptyFile));
    }
  }

  private void commitInPlace() throws IOException {
    FileContent content = draft.stored();
    FileContent before = committed;
    if (before == null) {
      keep.graft(
          path,
          content,
          new CreateOptions(
              stat.mode(),
              0,
              Locator.MAX_SIZE,
              CreateOptions.Existing.OVERWRITE,
              CreateOptions.Parents.REQUIRE));
    } else {
      Owner.despiteMode(keep, path, () -> keep.rewrite(path, content, fresh ? null : before));
    }
    committed = content;
    if (timeGiven || (modeGiven && before != null)) {
      Owner.setAttributes(
          keep, path, modeGiven ? stat.mode() : -1, timeGiven ? stat.modified() : null);
    }
  }

  /** Drops what was written, for good. */
  synchronized void abandon(String why) throws IOException {
    failure = new IOException(why);
    dirty = false;
    draft.restart(FileContent.EMPTY);
  }

  synchronized void close() throws IOException {
    draft.close();
  }

  private Outlet outlet(FileContent start) throws IOException {
    if (!checkpoint) {
      return new Outlet.Plain(keep.blocks().append(start, Storage.DURABLE));
    }
    Save save = Save.begin(keep, view.seriesOf(path).orElseThrow(), view.saveOptions());
    TreePath file = TreePath.of(path.name());
    Outlet outlet = new Outlet.Chunked(save, file, save.file(file));
    try (InputStream in = keep.blocks().open(start)) {
      in.transferTo(outlet.stream());
    }
    return outlet;
  }

  private void attempt(InvocationRaisingIOE work) throws IOException {
    if (failure != null) {
      throw failure;
    }
    try {
      work.apply();
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      failure = e instanceof IOException known ? known : new IOException(e);
      dirty = false;
      throw failure;
    }
  }
}
