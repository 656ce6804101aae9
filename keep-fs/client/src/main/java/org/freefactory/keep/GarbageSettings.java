package org.freefactory.keep;

import java.time.Duration;
import org.freefactory.settings.Setting;

/** How the controller collects garbage. */
public final class GarbageSettings {
  public static final Setting<Duration> GRACE =
      Setting.duration(
          "keep.gc.grace",
          "7d",
          "How long after its last write a block that nothing refers to is safe from collection.");

  public static final Setting<Duration> TRASH =
      Setting.duration(
          "keep.gc.trash",
          "7d",
          "How long a collected block stays in the trash, from which it can be restored.");

  public static final Setting<Duration> INTERVAL =
      Setting.duration(
          "keep.gc.interval",
          "1h",
          "The pause between two collections. With 0s, only 'ff gc' collects.");

  private GarbageSettings() {}
}
