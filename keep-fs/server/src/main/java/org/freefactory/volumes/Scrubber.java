package org.freefactory.volumes;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;
import org.freefactory.manifest.Locator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hashes all copies of one volume, slowly and in the order of their MD5s, again and again. Its
 * place is in a file on the volume, so a server that restarts often still gets round.
 */
final class Scrubber {
  static final String FILE = "scrub.properties";

  private static final Logger LOG = LoggerFactory.getLogger(Scrubber.class);
  private static final String FORMAT = "1";

  /** What a seek costs, in bytes that could have been read in its time. */
  private static final int LEAST_COST = 64 << 10;

  private static final long SAVE_EVERY_NANOS = Duration.ofSeconds(10).toNanos();

  private final Volume volume;
  private final BlockStore store;
  private final Care care;
  private final Deque<Locator> onShelf = new ArrayDeque<>();

  /** When the latest pass began, in milliseconds since 1970. */
  private long started = System.currentTimeMillis();

  /** The last MD5 or shelf that the pass has reached. Empty between passes. */
  private String reached = "";

  private long savedAt = System.nanoTime();

  /** Reads the place. An empty volume counts as just scrubbed, and any other as never. */
  Scrubber(Volume volume, BlockStore store, Care care) {
    this.volume = volume;
    this.store = store;
    this.care = care;
    if (!load() && volume.space().used() > 0) {
      started = 0;
    }
    save();
  }

  private boolean load() {
    Properties fields = new Properties();
    try (InputStream in = Files.newInputStream(volume.root().resolve(FILE))) {
      fields.load(in);
      String place = fields.getProperty("reached", "");
      if (!FORMAT.equals(fields.getProperty("format"))
          || !place.matches("|[0-9a-f]{2}|[0-9a-f]{32}")) {
        return false;
      }
      started = Math.min(started, Long.parseLong(fields.getProperty("started", "")));
      reached = place;
      return true;
    } catch (IOException | IllegalArgumentException e) {
      LOG.debug("No place to resume the scrub of {} from", volume.root(), e);
      return false;
    }
  }

  Volume volume() {
    return volume;
  }

  /** Checks a copy or turns to a shelf, if one is due, and returns how long to rest afterwards. */
  Duration step() throws IOException {
    if (reached.isEmpty()) {
      Duration left = care.scrubInterval().minusMillis(System.currentTimeMillis() - started);
      if (left.compareTo(Duration.ZERO) > 0) {
        return left;
      }
      started = System.currentTimeMillis();
      reached = Shelves.ALL.get(0);
    }
    if (onShelf.isEmpty() && !fill()) {
      finishShelf();
      return Duration.ZERO;
    }
    Locator block = onShelf.removeFirst();
    // Before the check, so that a copy which cannot be checked does not hold up all after it.
    reached = block.md5().toString();
    synchronized (store.lock(block.md5())) {
      Optional<Copy> copy = volume.find(block.md5());
      if (copy.isPresent()) {
        store.check(copy.get());
      } else {
        store.reconsider(volume, block.md5());
      }
    }
    if (System.nanoTime() - savedAt > SAVE_EVERY_NANOS) {
      save();
    }
    return Duration.ofSeconds(Math.max(block.size(), LEAST_COST)).dividedBy(care.scrubRate());
  }

  private boolean fill() throws IOException {
    String shelf = reached.substring(0, 2);
    NavigableMap<String, Locator> blocks = new TreeMap<>();
    Damaged.list(volume, shelf).forEach(block -> blocks.put(block.md5().toString(), block));
    volume.list(shelf, "").forEach((md5, copy) -> blocks.put(md5.toString(), copy.block()));
    onShelf.addAll(blocks.tailMap(reached, false).values());
    return !onShelf.isEmpty();
  }

  private void finishShelf() throws IOException {
    String shelf = reached.substring(0, 2);
    int next = Shelves.ALL.indexOf(shelf) + 1;
    reached = next < Shelves.ALL.size() ? Shelves.ALL.get(next) : "";
    volume.recount(shelf);
    if (reached.isEmpty()) {
      save();
    }
  }

  /** A place that is lost only costs work, so a full disk is no reason to stop. */
  void save() {
    savedAt = System.nanoTime();
    String text = "format=" + FORMAT + "\nstarted=" + started + "\nreached=" + reached + "\n";
    try {
      volume.replace(volume.root().resolve(FILE), text.getBytes(US_ASCII));
    } catch (IOException e) {
      LOG.debug("Cannot note how far the scrub of {} is", volume.root(), e);
    }
  }
}
