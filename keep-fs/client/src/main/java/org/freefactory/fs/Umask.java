package org.freefactory.fs;

import org.apache.hadoop.conf.Configurable;
import org.apache.hadoop.fs.permission.FsCreateModes;
import org.apache.hadoop.fs.permission.FsPermission;
import org.jspecify.annotations.Nullable;

/**
 * Gives new things their modes. The mask is read each time, since programs change it as they go.
 */
final class Umask {
  private final Configurable files;

  Umask(Configurable files) {
    this.files = files;
  }

  FsPermission file(@Nullable FsPermission asked) {
    return apply(asked == null ? FsPermission.getFileDefault() : asked);
  }

  FsPermission directory(@Nullable FsPermission asked) {
    return apply(asked == null ? FsPermission.getDirDefault() : asked);
  }

  private FsPermission apply(FsPermission mode) {
    return FsCreateModes.applyUMask(mode, FsPermission.getUMask(files.getConf()));
  }
}
