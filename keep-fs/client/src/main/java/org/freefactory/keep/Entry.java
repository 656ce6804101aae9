package org.freefactory.keep;

import java.time.Instant;
import java.util.List;
import java.util.SortedMap;
import org.freefactory.keep.wire.Status;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** What the controller knew of one file or directory when it was asked. */
public final class Entry {
  /** Whether a request also asks where the bytes of files are. */
  public enum Detail {
    STATUS,
    CONTENT,
    /** No content; and it fails unless the caller may list all that is below. */
    SUMMARY
  }

  private final Status status;
  private final TreePath path;

  private final @Nullable FileContent content;

  Entry(Status status, @Nullable FileContent content) {
    this.content = content;
    this.status = status;
    path = TreePath.parse(status.getPath());
  }

  public TreePath path() {
    return path;
  }

  /** The number that stays with it through renames. It is negative under a key or snapshot. */
  public long id() {
    return status.getId();
  }

  public boolean isDirectory() {
    return status.getDirectory();
  }

  /** The bytes in this file, or in all files below this directory. */
  public long size() {
    return status.getBytes();
  }

  /** The size, with each file counted once for every copy that it asks for. */
  public long copiedSize() {
    return status.getCopiedBytes();
  }

  /** The files at or below this path. */
  public long files() {
    return status.getFiles();
  }

  /** The directories at or below this path. */
  public long directories() {
    return status.getDirectories();
  }

  public String owner() {
    return status.getMetadata().getOwner();
  }

  public String group() {
    return status.getMetadata().getGroup();
  }

  public int mode() {
    return status.getMetadata().getMode();
  }

  /** What its ACL has beyond the mode, as setfacl spells it. */
  public List<String> acl() {
    return status.getMetadata().getAcl();
  }

  /** Its tags, with those of the directories above. Only a search gives them. */
  public SortedMap<String, String> tags() {
    return Tags.of(status.getMetadata());
  }

  /** The most files and directories that this directory may hold, itself included; or -1. */
  public long entryQuota() {
    return status.getEntryQuota();
  }

  /** The most that {@link #copiedSize} may come to; or -1. */
  public long byteQuota() {
    return status.getByteQuota();
  }

  /** False also for a file in a listing that the caller may not read. */
  public boolean hasContent() {
    return content != null;
  }

  public Instant modified() {
    return Instant.ofEpochMilli(status.getMetadata().getModified());
  }

  public Instant accessed() {
    return Instant.ofEpochMilli(status.getMetadata().getAccessed());
  }

  /** The number of its latest version if this directory is a name; otherwise 0. */
  public int version() {
    return status.getVersion();
  }

  public int copies() {
    return status.getCopies();
  }

  /** The block size that the file's creator asked for. It has no effect on the layout. */
  public long blockSize() {
    return status.getBlockSize();
  }

  /** Whether someone is writing this file. */
  public boolean isOpen() {
    return status.getOpen();
  }

  /** A digest of a file's layout, which changes whenever its bytes do. */
  public String etag() {
    return status.getEtag();
  }

  /** A file's bytes. Only an entry fetched with {@link Detail#CONTENT} has them. */
  public FileContent content() {
    if (content == null) {
      throw new IllegalStateException("No content was fetched for " + KeepPaths.uri(path));
    }
    return content;
  }
}
