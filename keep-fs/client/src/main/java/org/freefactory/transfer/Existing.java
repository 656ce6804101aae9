package org.freefactory.transfer;

/** What a download does about a local file that is in its way. */
public enum Existing {
  /** Fail, before anything is written. */
  REFUSE,

  /** Replace it in one step. A symbolic link is itself replaced, never what it leads to. */
  REPLACE
}
