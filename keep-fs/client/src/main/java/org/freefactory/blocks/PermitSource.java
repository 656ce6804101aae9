package org.freefactory.blocks;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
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

  private final Request request;
  private long notBefore = System.nanoTime();

  public PermitSource(Request request) {
    this.request = request;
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
