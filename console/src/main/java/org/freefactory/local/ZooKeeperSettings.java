package org.freefactory.local;

import org.freefactory.settings.Setting;

/** The settings of {@code ff serve zookeeper}. */
public final class ZooKeeperSettings {
  public static final Setting<String> ADDRESS =
      Setting.text("ff.zookeeper.address", "127.0.0.1:2181", "Where `ff serve zookeeper` listens.");

  public static final Setting<String> DIRECTORY =
      Setting.text(
          "ff.zookeeper.directory",
          "",
          "Where `ff serve zookeeper` keeps its log and snapshots. It has to be set.");

  private ZooKeeperSettings() {}
}
