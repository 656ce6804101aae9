package org.freefactory.keep;

import java.time.Instant;
import org.freefactory.keep.wire.VersionInfo;
import org.freefactory.manifest.Key;

/**
 * One state in a name's history. Its files, with their attributes, are at {@code
 * NAME/.snapshot/@NUMBER}.
 *
 * @param number counts from 1
 */
public record Version(int number, Key key, Instant created, String user, long size, long files) {
  /** What goes before a version's number in {@code .snapshot}. */
  public static final String PREFIX = "@";

  static Version decode(VersionInfo info) {
    return new Version(
        info.getNumber(),
        Key.parse(info.getKey()),
        Instant.ofEpochMilli(info.getCreated()),
        info.getUser(),
        info.getBytes(),
        info.getFiles());
  }
}
