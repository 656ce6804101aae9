package org.freefactory.controller;

import java.time.Duration;
import org.freefactory.settings.Setting;

/** The settings of a controller. */
public final class ControllerSettings {
  public static final Setting<String> ADDRESS =
      Setting.text(
          "keep.controller.address",
          "127.0.0.1:7480",
          "The host and port that a controller listens on.");

  public static final Setting<String> ZOOKEEPER =
      Setting.text(
          "keep.zookeeper",
          "127.0.0.1:2181",
          "The ZooKeeper ensemble, as host:port with commas between. Only controllers reach it.");

  public static final Setting<String> ZOOKEEPER_ROOT =
      Setting.text(
          "keep.zookeeper.root", "/keep", "The znode that the cluster keeps everything below.");

  public static final Setting<String> ZOOKEEPER_AUTH =
      Setting.text(
          "keep.zookeeper.auth.file",
          "",
          "A private file with what controllers show to ZooKeeper, as digest:USER:PASSWORD. The znodes are then closed to all others.");

  public static final Setting<String> ZOOKEEPER_ACL =
      Setting.text(
          "keep.zookeeper.acl",
          "",
          "The ACL of the znodes, such as sasl:keep:cdrwa, if it is to be another than that.");

  public static final Setting<Duration> SESSION =
      Setting.duration(
          "keep.zookeeper.session",
          "10s",
          "How long an active controller may be silent before another takes over.");

  public static final Setting<Duration> LEASE =
      Setting.duration(
          "keep.controller.lease",
          "60s",
          "How long a writer may be silent before its files are closed where they stand.");

  public static final Setting<Integer> SEAL_EDITS =
      Setting.number(
          "keep.controller.seal.edits",
          10_000,
          1,
          "The fewest edits that the journal gathers before it is sealed into manifests.");

  public static final Setting<Duration> COPY_INTERVAL =
      Setting.duration(
          "keep.controller.copy.interval",
          "1m",
          "How often a changed tree is copied into blocks, for recovery from a lost ZooKeeper. With"
              + " 0s, only a seal or a collection does so.");

  private ControllerSettings() {}
}
