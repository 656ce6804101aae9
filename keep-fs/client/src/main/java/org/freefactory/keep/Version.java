package org.freefactory.keep;

import java.time.Instant;
import org.freefactory.keep.wire.CheckpointInfo;
import org.freefactory.keep.wire.VersionInfo;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * One state in a name's history. Its files, with their attributes, are at {@code
 * NAME/.snapshot/@NUMBER}.
 *
 * @param number counts from 1
 * @param checkpoint null unless it was saved as one
 */
public record Version(
    int number,
    Key key,
    Instant created,
    String user,
    long size,
    long files,
    @Nullable CheckpointInfo checkpoint) {
  /** What goes before a version's number in {@code .snapshot}. */
  public static final String PREFIX = "@";

  /** Returns where a name has the files of one of its versions. */
  public static TreePath path(TreePath name, int number) {
    return name.child(KeepPaths.SNAPSHOTS).child(PREFIX + number);
  }

  static Version decode(VersionInfo info) {
    return new Version(
        info.getNumber(),
        Key.parse(info.getKey()),
        Instant.ofEpochMilli(info.getCreated()),
        info.getUser(),
        info.getBytes(),
        info.getFiles(),
        info.getCheckpoint());
  }
}
