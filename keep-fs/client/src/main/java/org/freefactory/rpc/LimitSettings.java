package org.freefactory.rpc;

import java.time.Duration;
import java.util.List;
import org.freefactory.settings.Setting;

/** What a server takes from one request and one caller. */
public final class LimitSettings {
  public static final Setting<Long> REQUEST =
      Setting.bytes(
          "keep.limit.request",
          "512m",
          "The largest call that carries a manifest or an edit, unless a quarter of the server's heap is less. Other calls may have 1 MiB.");

  public static final Setting<Integer> REQUESTS =
      Setting.number(
          "keep.limit.requests",
          256,
          1,
          "How many requests a server works on at once for one user at one address. One more is told to try again.");

  public static final Setting<Integer> CONNECTIONS =
      Setting.number(
          "keep.limit.connections",
          4096,
          1,
          "How many connections one address may have to a server.");

  public static final Setting<Duration> IDLE =
      Setting.duration(
          "keep.limit.idle",
          "60s",
          "How long a connection may be idle, a request's head may take, and its body may come at less than 1 KiB a second.");

  public static final Setting<List<String>> MONITORS =
      Setting.list(
          "keep.allowed.monitors",
          "127.0.0.0/8,::1",
          "The hosts, addresses and ranges that may read a server's /jmx and /prom, or *.");

  public static final Setting<List<String>> HOST_NAMES =
      Setting.list(
          "keep.allowed.hostnames",
          "",
          "The names under which servers answer browsers, and on loopback anyone, besides addresses, localhost and the machine's own; or *.");

  private LimitSettings() {}
}
