package org.freefactory.volumes;

import java.util.Locale;

/** Whether a copy has to survive a power cut. */
public enum StorageClass {
  DURABLE,
  SCRATCH;

  String directoryName() {
    return name().toLowerCase(Locale.ROOT);
  }
}
