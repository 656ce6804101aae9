package org.freefactory.catalog;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.time.Duration;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.wire.CatalogEntry;

/**
 * A block server as it last announced itself.
 *
 * @param started when that run of it began, by its own clock
 * @param heardAt by {@link System#nanoTime}
 * @param drained by its own word, since the order to drain
 * @param token the id of the token that it joined by; empty if it showed none
 */
record Sighting(Server server, long started, long heardAt, boolean drained, String token) {
  private static final String SILENT = "not heard from";

  /** A server that was live gets the usual time to be heard from by this controller. */
  static Sighting from(CatalogEntry stored) {
    Server server = Server.from(stored.getServer());
    long unheard = server.live() ? 0 : Math.max(System.currentTimeMillis() - stored.getHeard(), 0);
    return new Sighting(
        server,
        stored.getStarted(),
        System.nanoTime() - MILLISECONDS.toNanos(unheard),
        false,
        stored.getToken());
  }

  CatalogEntry toStored() {
    long heard = System.currentTimeMillis() - unheard().toMillis();
    return new CatalogEntry(ServerNodes.FORMAT, started, server.toWire(), heard, false, token);
  }

  /** Whether a later sighting tells anything that the next controller must know. */
  boolean isOutdatedBy(Sighting later) {
    return started != later.started
        || !token.equals(later.token)
        || server.live() != later.server.live()
        || server.capacity() != later.server.capacity()
        || !server.rack().equals(later.server.rack());
  }

  /** Whether it has said nothing for so long, and not that it would stop either. */
  boolean isSilentFor(Duration time) {
    return server.live() && unheard().compareTo(time) > 0;
  }

  Sighting silent() {
    return new Sighting(server.absent(SILENT), started, heardAt, false, token);
  }

  Sighting undrained() {
    return new Sighting(server, started, heardAt, false, token);
  }

  Server asOfNow(Duration silence) {
    Duration unheard = unheard();
    return server.absence().equals(SILENT) || isSilentFor(silence)
        ? server.unheardFor(unheard).absent(SILENT + " for " + unheard.toSeconds() + " s")
        : server.unheardFor(unheard);
  }

  private Duration unheard() {
    return Duration.ofNanos(System.nanoTime() - heardAt);
  }
}
