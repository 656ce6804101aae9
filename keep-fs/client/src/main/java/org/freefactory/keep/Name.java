package org.freefactory.keep;

import org.freefactory.keep.wire.NameInfo;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;

/**
 * A directory that has a history.
 *
 * @param key what it holds now, which differs from the latest version's key after an edit
 */
public record Name(TreePath path, Key key, long size, long files, Version latest) {
  static Name decode(NameInfo info) {
    return new Name(
        TreePath.parse(info.getPath()),
        Key.parse(info.getKey()),
        info.getBytes(),
        info.getFiles(),
        Version.decode(info.getLatest()));
  }
}
