package org.freefactory.catalog;

import java.time.Duration;
import org.freefactory.blocks.Placement;
import org.freefactory.settings.Setting;

/** What a controller tells all its clients and block servers. */
public final class CatalogSettings {
  public static final Setting<Integer> COPIES =
      Setting.number(
          "keep.copies", 2, 1, "How many copies a durable block has, unless its writer chooses.");

  public static final Setting<Placement> PLACEMENT =
      Setting.choice(
          "keep.placement",
          Placement.RENDEZVOUS,
          "How servers are ordered for a block: rendezvous, or classic for a fixed set of servers.");

  public static final Setting<Duration> SILENCE =
      Setting.duration(
          "keep.silence",
          "10s",
          "How long a block server may go unheard and still count as live. Servers announce"
              + " themselves five times as often.");

  private CatalogSettings() {}
}
