package org.freefactory.blocks;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Optional;
import org.freefactory.manifest.Key;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Where new permits for some layouts are to be had. Many blocks share one, and it is not asked for
 * each.
 */
public final class PermitSource {
  private static final Logger LOG = LoggerFactory.getLogger(PermitSource.class);
  private static final long PAUSE_NANOS = Duration.ofMillis(500).toNanos();

  /** Asks the controller again for what it once gave, and has the wallet absorb that. */
  @FunctionalInterface
  public interface Request {
    void send(PermitSource source) throws IOException;
  }

  /** Returns the key by which the layouts were read, if that has expired. */
  @FunctionalInterface
  public interface ExpiredKey {
    Optional<Key> find() throws IOException;
  }

  private final Request request;
  private final ExpiredKey expiredKey;
  private long notBefore = System.nanoTime();

  public PermitSource(Request request) {
    this(request, Optional::empty);
  }

  public PermitSource(Request request, ExpiredKey expiredKey) {
    this.request = request;
    this.expiredKey = expiredKey;
  }

  /** Returns nothing also if the controller cannot tell. */
  Optional<Key> expiredKey() {
    try {
      return expiredKey.find();
    } catch (IOException e) {
      LOG.debug("Cannot find out whether a key has expired", e);
      return Optional.empty();
    }
  }

  synchronized void renew() throws InterruptedIOException {
    if (System.nanoTime() - notBefore >= 0) {
      try {
        request.send(this);
      } catch (InterruptedIOException e) {
        throw e;
      } catch (IOException e) {
        LOG.warn("Cannot renew the permits for some blocks: {}", e.getMessage());
      }
      notBefore = System.nanoTime() + PAUSE_NANOS;
    }
  }
}
