package org.freefactory.faults;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Key;
import org.jspecify.annotations.Nullable;

/** Tries to move a name from the key that it last read, which is sometimes long ago. */
final class NameRacer extends Client {
  private final Keep keep;
  private final List<NameHistory> names;
  private final Map<NameHistory, @Nullable Key> seen = new HashMap<>();

  NameRacer(
      Configuration configuration,
      Temper temper,
      List<NameHistory> names,
      SplittableRandom random,
      Findings findings)
      throws IOException {
    super(temper, random, findings);
    keep = Keep.connect(temper.applyTo(configuration));
    this.names = names;
  }

  @Override
  void operate() throws IOException {
    NameHistory name = names.get(random.nextInt(names.size()));
    if (random.nextInt(4) > 0) {
      seen.put(name, name.read(keep));
    }
    name.compareAndSet(keep, seen.get(name), "value " + random.nextLong(), findings);
  }

  @Override
  public void close() throws IOException {
    keep.close();
  }
}
