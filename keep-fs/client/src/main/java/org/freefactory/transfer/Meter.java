package org.freefactory.transfer;

/** Hears how far a transfer has come. Calls come one at a time, from any thread. */
@FunctionalInterface
public interface Meter {
  Meter NONE = (done, total) -> {};

  /** Reports that this many bytes of the total have been dealt with. */
  void reached(long done, long total);
}
