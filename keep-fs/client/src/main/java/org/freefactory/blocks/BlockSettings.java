package org.freefactory.blocks;

import java.time.Duration;
import org.freefactory.settings.Setting;

/** The settings of a block client. A block server reads them too. */
public final class BlockSettings {
  /** Which of a durable block's copies a write waits for. */
  public enum Wait {
    ALL,
    FIRST
  }

  public static final Setting<Wait> WAIT =
      Setting.choice(
          "keep.blocks.wait",
          Wait.ALL,
          "Whether a write makes all copies of a block, or only the first and leaves the rest to"
              + " upkeep. Until upkeep has made them, one failure can lose the data.");

  public static final Setting<Duration> TIMEOUT =
      Setting.duration(
          "keep.blocks.timeout",
          "60s",
          "How long a transfer to or from a block server may stand still before the next server is"
              + " tried.");

  public static final Setting<Duration> PATIENCE =
      Setting.duration(
          "keep.blocks.patience",
          "10s",
          "How long a read or write keeps trying while the block servers that it needs are away or"
              + " busy.");

  public static final Setting<Long> CACHE =
      Setting.bytes(
          "keep.blocks.cache",
          "256m",
          "How much a client keeps of the blocks that it has read. What does not fit a"
              + " quarter of its heap is kept on local disk.");

  public static final Setting<Boolean> VERIFY =
      Setting.flag(
          "keep.blocks.verify",
          "false",
          "Whether every read fetches whole blocks and checks their MD5, besides their CRC32C.");

  public static final Setting<String> SPILL_DIRECTORY =
      Setting.text(
          "keep.blocks.spill.dir",
          "",
          "Where blocks in transit go when memory is short. By default, java.io.tmpdir.");

  public static final Setting<String> HOST =
      Setting.text(
          "keep.host",
          "",
          "This machine's name, by which readers find a copy on their own host. By default, the"
              + " name that the system gives.");

  public static final Setting<String> RACK =
      Setting.text(
          "keep.rack",
          "",
          "This machine's rack, such as /row1/rack4. By default a block server is where the controller's"
              + " topology mapping puts its host, and a client is in the rack of the block server on its host.");

  private BlockSettings() {}
}
