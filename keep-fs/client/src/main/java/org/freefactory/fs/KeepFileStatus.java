package org.freefactory.fs;

import org.apache.hadoop.fs.BlockLocation;
import org.apache.hadoop.fs.EtagSource;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.LocatedFileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.freefactory.keep.Entry;
import org.jspecify.annotations.Nullable;

/** A status that also has what an etag and a path handle need. */
final class KeepFileStatus extends FileStatus implements EtagSource {
  private static final long serialVersionUID = 1;

  /** The same with block locations. Tools take this type as a promise that they are there. */
  static final class Located extends LocatedFileStatus implements EtagSource {
    private static final long serialVersionUID = 1;

    private final KeepFileStatus plain;

    private Located(KeepFileStatus plain, BlockLocation @Nullable [] locations) {
      super(plain, locations);
      this.plain = plain;
    }

    KeepFileStatus plain() {
      return plain;
    }

    @Override
    public @Nullable String getEtag() {
      return plain.getEtag();
    }
  }

  private final long id;
  private final String etag;

  KeepFileStatus(Path path, Entry entry) {
    super(
        entry.isDirectory() ? 0 : entry.size(),
        entry.isDirectory(),
        entry.copies(),
        entry.blockSize(),
        entry.modified().toEpochMilli(),
        entry.accessed().toEpochMilli(),
        new FsPermission((short) entry.mode()),
        entry.owner(),
        entry.group(),
        null,
        path,
        !entry.acl().isEmpty(),
        false,
        false);
    id = entry.id();
    etag = entry.etag();
  }

  long id() {
    return id;
  }

  LocatedFileStatus at(BlockLocation @Nullable [] locations) {
    return new Located(this, locations);
  }

  @Override
  public @Nullable String getEtag() {
    return isDirectory() ? null : etag;
  }
}
