package org.freefactory.upkeep;

import java.time.Duration;
import org.freefactory.settings.Setting;

/** How eagerly a controller repairs and moves copies. */
public final class UpkeepSettings {
  public static final Setting<Duration> INTERVAL =
      Setting.duration(
          "keep.upkeep.interval",
          "30s",
          "The rest between two searches for missing, misplaced and surplus copies. It is longer"
              + " where a search takes more than a tenth of it.");
  public static final Setting<Duration> WAIT =
      Setting.duration(
          "keep.upkeep.wait",
          "5m",
          "How long a block server may be away before its copies are made again elsewhere.");
  public static final Setting<Duration> SETTLE =
      Setting.duration(
          "keep.upkeep.settle",
          "10m",
          "How long a writer may count on the copies that it made, before those that no file"
              + " wants are dropped as surplus.");
  public static final Setting<Long> BANDWIDTH =
      Setting.bytes(
          "keep.upkeep.bandwidth",
          "64m",
          "The bytes a second that upkeep has any one block server fetch or verify. With 0, there"
              + " is no limit.");

  private UpkeepSettings() {}
}
