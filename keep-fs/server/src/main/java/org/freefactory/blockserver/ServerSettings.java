package org.freefactory.blockserver;

import java.time.Duration;
import java.util.List;
import org.freefactory.settings.Setting;

/** The settings of a block server. */
public final class ServerSettings {
  public static final Setting<List<String>> VOLUMES =
      Setting.list(
          "keep.server.volumes", "", "The directories that a block server keeps its blocks in.");

  public static final Setting<String> ADDRESS =
      Setting.text(
          "keep.server.address",
          "127.0.0.1:0",
          "The host and port that a block server listens on. Port 0 takes a free one.");

  public static final Setting<String> ID =
      Setting.text(
          "keep.server.id",
          "",
          "A block server's name, unique in its cluster. By default it is the one"
              + " written on its volumes, which is made up when they are new.");

  public static final Setting<Long> VOLUME_LIMIT =
      Setting.bytes(
          "keep.server.volume.limit",
          "0",
          "The most that each volume holds. With 0, it may fill its disk.");

  public static final Setting<Long> VOLUME_RESERVE =
      Setting.bytes(
          "keep.server.volume.reserve", "256m", "The space that a volume leaves free on its disk.");

  public static final Setting<Duration> PROBE_INTERVAL =
      Setting.duration(
          "keep.server.volume.probe",
          "10s",
          "How often a block server tries whether each volume works, or works again.");

  public static final Setting<Duration> SCRUB_INTERVAL =
      Setting.duration(
          "keep.server.scrub.interval",
          "14d",
          "How often a block server checks all its copies against their MD5.");

  public static final Setting<Long> SCRUB_RATE =
      Setting.bytes(
          "keep.server.scrub.rate",
          "16m",
          "How much of each volume that check reads in a second. With 0, there is no such check.");

  public static final Setting<Duration> SCRATCH_LIFE =
      Setting.duration(
          "keep.server.scratch.life",
          "7d",
          "How long a scratch block that nobody releases lasts after its latest write.");

  public static final Setting<Boolean> BORROWED =
      Setting.flag(
          "keep.server.borrowed",
          "false",
          "Whether a block server may vanish at any time, so that each block needs a copy on a"
              + " permanent one.");

  public static final Setting<String> OWNER =
      Setting.text(
          "keep.server.owner",
          "",
          "Whom ff status names as a block server's owner. By default, the user who runs it.");

  public static final Setting<Integer> WRITES =
      Setting.number(
          "keep.server.writes",
          128,
          1,
          "How many writes a block server works on at once. One more waits up to two seconds, and"
              + " is then told that the server is busy.");

  private ServerSettings() {}
}
