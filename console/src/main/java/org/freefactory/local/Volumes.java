package org.freefactory.local;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Deals out the volumes, so that every one is served however many block servers there are. */
final class Volumes {
  private Volumes() {}

  /**
   * Returns a server's own volume and its share of those that a larger cluster left, as paths from
   * the home directory.
   */
  static List<String> of(int server, int servers, Path home) {
    List<String> volumes = new ArrayList<>();
    for (int number = server; number <= LocalCluster.MAX_SERVERS; number += servers) {
      String volume = "keep/" + number;
      if (number == server || Files.exists(home.resolve(volume))) {
        volumes.add(volume);
      }
    }
    return volumes;
  }
}
