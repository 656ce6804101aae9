package org.freefactory.mount;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.apache.commons.io.IOUtils;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.InvalidPathHandleException;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.FileLeasedException;
import ru.serce.jnrfuse.ErrorCodes;

/**
 * What the cluster had for an open file when they last agreed, and the rules for another client's
 * changes since. For one thread at a time, except for {@link #id}, {@link #find} and {@link
 * #renewPermits}.
 */
final class TreeFile {
  /** What a commit owes to the bytes that were there before. */
  enum Change {
    /** They were only added to, so the additions can follow another client's. */
    APPEND,
    /** They were edited, and must still be there. */
    EDIT,
    /** They were dropped. */
    OVERWRITE
  }

  private final Keep keep;
  private final View view;

  /** Whoever knows a key can read it. This name in its manifest keeps it from being guessed. */
  private final TreePath secretName = TreePath.of(UUID.randomUUID().toString());

  private volatile long id;
  private volatile FileContent content = FileContent.EMPTY;

  /** Of {@link #content}; empty until the controller has told it. */
  private String etag = "";

  /** Whether another client has given the file other bytes. */
  private volatile boolean superseded;

  TreeFile(Keep keep, View view) {
    this.keep = keep;
    this.view = view;
  }

  static CreateOptions options(int mode, CreateOptions.Existing existing) {
    return new CreateOptions(mode, 0, Locator.MAX_SIZE, existing, CreateOptions.Parents.REQUIRE);
  }

  /** 0 for what is not in the writable tree: a new file, a checkpoint, or one under a key. */
  long id() {
    return id;
  }

  FileContent content() {
    return content;
  }

  boolean isSuperseded() {
    return superseded;
  }

  void adopt(Entry entry) {
    set(Math.max(entry.id(), 0), entry.content());
    etag = entry.etag();
  }

  void set(long newId, FileContent newContent) {
    id = newId;
    content = newContent;
    etag = "";
    superseded = false;
  }

  /** Finds the file, even if another client has moved it. */
  Optional<Entry> find(TreePath lastSeen, Entry.Detail detail) throws IOException {
    return id > 0 ? keep.find(lastSeen, id, detail) : view.find(lastSeen, detail);
  }

  /**
   * Gets new permits to read the bytes, and must do so before the last ones expire.
   *
   * <p>If the file is deleted or has other bytes, ours are stored under a key. That keeps their
   * blocks from collection, and the controller gives permits for it.
   */
  void renewPermits(TreePath lastSeen) throws IOException {
    FileContent bytes = content;
    if (bytes.size() == 0) {
      return;
    }
    try {
      if (find(lastSeen, Entry.Detail.CONTENT)
          .filter(entry -> entry.hasContent() && entry.content().equals(bytes))
          .isPresent()) {
        return;
      }
    } catch (AccessControlException e) {
      // A right that was taken away ends with its permits.
      return;
    }
    keep.read(KeepPaths.of(keep.store(new TreeBuilder().append(secretName, bytes).build())));
  }

  /** Takes on what others have appended. Returns false if the file has changed in another way. */
  boolean follow(TreePath lastSeen, Entry seen) throws IOException {
    if (superseded || seen.isDirectory()) {
      return false;
    }
    if (seen.etag().equals(etag)) {
      return true;
    }
    Entry entry;
    try {
      entry = find(lastSeen, Entry.Detail.CONTENT).filter(Entry::hasContent).orElse(null);
    } catch (AccessControlException e) {
      return seen.size() == content.size();
    }
    if (entry != null && (entry.content().equals(content) || (id > 0 && grewTo(entry.content())))) {
      adopt(entry);
      return true;
    }
    superseded = true;
    return false;
  }

  /** An append may store the last block anew, so that block's bytes have to be compared. */
  private boolean grewTo(FileContent longer) {
    if (longer.size() < content.size()) {
      return false;
    }
    FileContent head = longer.slice(0, content.size());
    List<Segment> ours = content.segments();
    List<Segment> theirs = head.segments();
    long same = 0;
    for (int i = 0; i < ours.size() && ours.get(i).equals(theirs.get(i)); i++) {
      same += ours.get(i).length();
    }
    long rest = content.size() - same;
    try (InputStream one = keep.blocks().open(content.slice(same, rest));
        InputStream other = keep.blocks().open(head.slice(same, rest))) {
      return rest <= Locator.MAX_SIZE && IOUtils.contentEquals(one, other);
    } catch (IOException e) {
      // The new bytes may be readable although the old are not.
      return false;
    }
  }

  /** Makes the file. Returns false if the path is taken. */
  boolean create(TreePath path, FileContent bytes, int mode) throws IOException {
    try {
      keep.graft(path, bytes, options(mode, CreateOptions.Existing.FAIL));
    } catch (FileAlreadyExistsException e) {
      return false;
    }
    set(keep.find(path).map(Entry::id).orElse(0L), bytes);
    return true;
  }

  /**
   * Gives the file new bytes, by compare-and-set, and returns where it is.
   *
   * @param mode for a file that does not exist yet
   * @return nothing if another client's commit was in the way; try again
   * @throws InvalidPathHandleException if that would undo another client's change
   */
  Optional<TreePath> commit(TreePath lastSeen, FileContent bytes, Change change, int mode)
      throws IOException {
    Entry own = id > 0 ? keep.find(lastSeen, id, Entry.Detail.STATUS).orElse(null) : null;
    // A put gives new ids even to the files that it leaves as they were.
    Entry entry = own != null ? own : keep.find(lastSeen).orElse(null);
    if (entry == null && id > 0) {
      throw new InvalidPathHandleException(KeepPaths.uri(lastSeen) + " was deleted by another");
    } else if (entry == null) {
      try {
        return create(lastSeen, bytes, mode) ? Optional.of(lastSeen) : Optional.empty();
      } catch (FileNotFoundException e) {
        throw new InvalidPathHandleException(
            KeepPaths.uri(lastSeen.parent()) + " was deleted or moved by another", e);
      }
    } else if (entry.isDirectory()) {
      throw new Errno(ErrorCodes.EISDIR());
    }
    boolean done =
        !entry.isOpen()
            && Owner.despiteMode(
                keep,
                entry.path(),
                () -> rewrite(entry, bytes, id > 0 ? change : Change.OVERWRITE));
    return done ? Optional.of(entry.path()) : Optional.empty();
  }

  private boolean rewrite(Entry seen, FileContent bytes, Change change) throws IOException {
    FileContent next = bytes;
    FileContent expected = null;
    if (change != Change.OVERWRITE) {
      Entry entry = keep.find(seen.path(), 0, Entry.Detail.CONTENT).orElse(null);
      if (entry == null || entry.id() != seen.id()) {
        return false;
      }
      expected = entry.content();
      if (!expected.equals(content)) {
        if (change == Change.EDIT || entry.id() != id) {
          throw new InvalidPathHandleException(
              KeepPaths.uri(seen.path()) + " was changed by another");
        }
        next = expected.concat(bytes.slice(content.size(), bytes.size() - content.size()));
      }
    }
    try {
      keep.rewrite(seen.path(), next, expected);
    } catch (InvalidPathHandleException | FileLeasedException e) {
      return false;
    }
    set(seen.id(), next);
    return true;
  }
}
