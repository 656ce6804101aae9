package org.freefactory.upkeep;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;
import org.freefactory.upkeep.Obstacles.Spot;

/** Remembers {@link Obstacles} for a while; then they are tried again. Safe for many threads. */
final class Setbacks {
  private static final int MOST = 100_000;

  private final Map<String, Integer> tooLarge;
  private final Set<Spot> unfit;
  private final Set<Locator> twins;

  Setbacks(Duration memory) {
    tooLarge = fading(memory);
    unfit = Collections.newSetFromMap(fading(memory));
    twins = Collections.newSetFromMap(fading(memory));
  }

  private static <K, V> Map<K, V> fading(Duration memory) {
    return Caffeine.newBuilder()
        .executor(Runnable::run)
        .maximumSize(MOST)
        .expireAfterWrite(memory)
        .<K, V>build()
        .asMap();
  }

  void noteFull(Server server, Locator block) {
    tooLarge.merge(server.id(), block.size(), Math::min);
  }

  boolean isFull(Server server, Locator block) {
    return block.size() >= tooLarge.getOrDefault(server.id(), Integer.MAX_VALUE);
  }

  void noteUnfit(Server server, Locator block) {
    unfit.add(new Spot(block, server.id()));
  }

  void noteTwins(Locator block) {
    twins.add(block);
  }

  void note(Obstacles found) {
    unfit.addAll(found.unfit());
    twins.addAll(found.twins());
  }

  /** Has everything tried again, since someone may just have made room or changed a disk. */
  void clear() {
    tooLarge.clear();
    unfit.clear();
    twins.clear();
  }

  Obstacles obstacles() {
    return new Obstacles(Map.copyOf(tooLarge), new HashSet<>(unfit), new HashSet<>(twins));
  }
}
