package org.freefactory.volumes;

import java.time.Duration;

/**
 * What a write asks for besides its bytes.
 *
 * @param age how old the copy may be afterwards: zero, unless the cluster itself is copying
 * @param holder who may release a scratch copy; empty for nobody
 */
public record Terms(StorageClass storageClass, Duration age, String holder) {
  public static Terms of(StorageClass storageClass) {
    return new Terms(storageClass, Duration.ZERO, "");
  }

  boolean isDurable() {
    return storageClass == StorageClass.DURABLE;
  }

  /** The time for the copy, in milliseconds since 1970. */
  long stamp() {
    return Math.max(System.currentTimeMillis() - age.toMillis(), 0);
  }
}
