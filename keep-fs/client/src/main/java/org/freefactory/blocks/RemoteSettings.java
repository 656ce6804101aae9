package org.freefactory.blocks;

import org.freefactory.settings.Setting;

/** The settings for reading other clusters. */
public final class RemoteSettings {
  public static final Setting<String> CACHE_DIRECTORY =
      Setting.text(
          "keep.remote.cache.dir",
          "/tmp",
          "A local directory on every node. Blocks that were read from other clusters are kept in"
              + " a private directory below it, so that a node fetches each once.");
  public static final Setting<Long> CACHE_SIZE =
      Setting.bytes(
          "keep.remote.cache.size",
          "4g",
          "How much of other clusters' blocks a node keeps for each of its accounts. With 0, it"
              + " keeps none.");

  private RemoteSettings() {}
}
