package org.freefactory.upkeep;

import java.util.concurrent.atomic.AtomicLong;
import org.freefactory.health.wire.Headway;

/** How far the work for one caller has come. Safe for use by many threads. */
final class Errand {
  static final long UNKNOWN = -1;

  private record Stage(String name, AtomicLong done, long total) {}

  private volatile Stage stage = new Stage("waiting for its turn", new AtomicLong(), UNKNOWN);

  void begin(String name, long total) {
    stage = new Stage(name, new AtomicLong(), total);
  }

  void advance() {
    stage.done().incrementAndGet();
  }

  Headway headway() {
    Stage now = stage;
    return new Headway(now.name(), now.done().get(), now.total());
  }
}
