package org.freefactory.mount;

import jnr.constants.platform.OpenFlags;

/** The flags that a program gave to {@code open}. */
record OpenOptions(int flags) {
  static final OpenOptions WRITE_ONLY = new OpenOptions(OpenFlags.O_WRONLY.intValue());
  static final OpenOptions CREATE_NEW =
      new OpenOptions(WRITE_ONLY.flags | OpenFlags.O_EXCL.intValue());

  boolean reads() {
    return !has(OpenFlags.O_WRONLY);
  }

  boolean writes() {
    return has(OpenFlags.O_WRONLY) || has(OpenFlags.O_RDWR) || truncates();
  }

  boolean appends() {
    return has(OpenFlags.O_APPEND);
  }

  boolean truncates() {
    return has(OpenFlags.O_TRUNC);
  }

  boolean isExclusive() {
    return has(OpenFlags.O_EXCL);
  }

  private boolean has(OpenFlags flag) {
    return (flags & flag.intValue()) != 0;
  }
}
