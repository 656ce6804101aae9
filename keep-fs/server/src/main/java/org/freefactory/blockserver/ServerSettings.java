package org.freefactory.blockserver;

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

  public static final Setting<Integer> WRITES =
      Setting.number(
          "keep.server.writes",
          128,
          1,
          "How many writes a block server works on at once. One more waits up to two seconds, and"
              + " is then told that the server is busy.");

  private ServerSettings() {}
}
