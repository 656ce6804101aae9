package org.freefactory.errands;

import java.util.concurrent.atomic.AtomicLong;
import org.freefactory.health.wire.Headway;

/** How far the work for one caller has come. Safe for use by many threads. */
public final class Errand {
  public static final long UNKNOWN = -1;

  private record Stage(String name, AtomicLong done, long total) {}

  private volatile Stage stage = new Stage("waiting for its turn", new AtomicLong(), UNKNOWN);

  public void begin(String name, long total) {
    stage = new Stage(name, new AtomicLong(), total);
  }

  public void advance() {
    stage.done().incrementAndGet();
  }

  Headway headway() {
    Stage now = stage;
    return new Headway(now.name(), now.done().get(), now.total());
  }
}
