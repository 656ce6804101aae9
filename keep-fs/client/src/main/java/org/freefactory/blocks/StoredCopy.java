package org.freefactory.blocks;

import java.time.Duration;
import org.freefactory.manifest.Locator;

/**
 * A copy of a block, as its server lists it.
 *
 * @param block has the size of the file, which is not the block's if the file was cut short
 * @param stamp the time of its latest write, in milliseconds since 1970; every write changes it
 * @param age since then, by the server's own clock, so that no two clocks are ever compared
 */
public record StoredCopy(Locator block, boolean durable, long stamp, Duration age) {
  static StoredCopy parse(String line) {
    String[] words = line.split(" ", -1);
    if (words.length < 4) {
      throw new IllegalArgumentException("a line of a listing has four words");
    }
    return new StoredCopy(
        Locator.parse(words[0]),
        words[3].equals(BlockProtocol.DURABLE),
        Long.parseLong(words[1]),
        Duration.ofMillis(Long.parseLong(words[2])));
  }

  /** Returns its line in a listing, without the line's end. */
  public String toLine() {
    String storageClass = durable ? BlockProtocol.DURABLE : BlockProtocol.SCRATCH;
    return block + " " + stamp + " " + age.toMillis() + " " + storageClass;
  }
}
