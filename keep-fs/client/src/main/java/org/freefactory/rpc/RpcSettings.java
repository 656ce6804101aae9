package org.freefactory.rpc;

import java.time.Duration;
import java.util.List;
import org.freefactory.settings.Setting;

/** Where the controllers are, and how long to wait for them. */
public final class RpcSettings {
  public static final Setting<List<String>> CONTROLLERS =
      Setting.list(
          "keep.controllers",
          "",
          "The URLs of the default cluster's controllers, such as http://head:7480. For"
              + " keep://NAME/ paths, set keep.controllers.NAME.");

  public static final Setting<Duration> PATIENCE =
      Setting.duration(
          "keep.call.patience",
          "30s",
          "How long a call keeps trying while no controller is active or within reach.");

  public static final Setting<Duration> TIMEOUT =
      Setting.duration(
          "keep.call.timeout", "60s", "How long a call waits for a controller's reply.");

  public static final Setting<Boolean> RELAYED =
      Setting.flag(
          "keep.relayed",
          "false",
          "Whether this client acts for others, as the web console does. Grants to its host then give nothing, and dr.who has only what is published.");

  private RpcSettings() {}
}
