package org.freefactory.fs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.InvalidPathHandleException;
import org.apache.hadoop.fs.Options.HandleOpt;
import org.apache.hadoop.fs.PathHandle;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;

/**
 * A reference to a file that may outlast a rename or a change. Its bytes are its format number and
 * its fields, with spaces between.
 *
 * @param id the file to follow wherever it moves, or 0 for whatever is at the path
 * @param etag what the file must still hold, or {@code *}
 * @param pinned whether the file must still be at the path
 */
record FileHandle(long id, String etag, boolean pinned, String path) implements PathHandle {
  private static final String FORMAT = "1";
  private static final String ANY = "*";

  static FileHandle of(FileStatus status, HandleOpt... options) {
    FileStatus plain = status instanceof KeepFileStatus.Located located ? located.plain() : status;
    if (!(plain instanceof KeepFileStatus file) || file.getEtag() == null) {
      throw new IllegalArgumentException(
          "A handle needs the status of a file, from this file system: " + status.getPath());
    }
    boolean mayChange =
        HandleOpt.getOpt(HandleOpt.Data.class, options)
            .map(HandleOpt.Data::allowChange)
            .orElse(false);
    boolean mayMove =
        HandleOpt.getOpt(HandleOpt.Location.class, options)
            .map(HandleOpt.Location::allowChange)
            .orElse(false);
    return new FileHandle(
        mayChange && !mayMove ? 0 : file.id(),
        mayChange ? ANY : file.getEtag(),
        !mayMove,
        status.getPath().toUri().getPath());
  }

  static FileHandle read(PathHandle handle) throws IOException {
    String[] fields = new String(handle.toByteArray(), UTF_8).split(" ", 5);
    if (fields.length != 5 || !fields[0].equals(FORMAT) || !fields[1].matches("-?\\d{1,19}")) {
      throw new InvalidPathHandleException("Not a keep:// path handle of format " + FORMAT);
    }
    return new FileHandle(
        Long.parseLong(fields[1]), fields[2], Boolean.parseBoolean(fields[3]), fields[4]);
  }

  /** Finds the file, with its content, if it is still what the handle asks for. */
  Entry resolve(Keep keep) throws IOException {
    TreePath lastSeen = KeepPaths.parse(path);
    Entry file = keep.find(lastSeen, id, Entry.Detail.CONTENT).orElse(null);
    if (file == null || file.isDirectory() || (pinned && !file.path().equals(lastSeen))) {
      throw new InvalidPathHandleException("The file is no longer at " + KeepPaths.uri(lastSeen));
    }
    if (!etag.equals(ANY) && !etag.equals(file.etag())) {
      throw new InvalidPathHandleException(KeepPaths.uri(file.path()) + " has changed");
    }
    return file;
  }

  @Override
  public ByteBuffer bytes() {
    return UTF_8.encode(FORMAT + " " + id + " " + etag + " " + pinned + " " + path);
  }
}
