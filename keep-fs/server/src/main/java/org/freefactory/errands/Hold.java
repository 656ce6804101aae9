package org.freefactory.errands;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.freefactory.rpc.UnavailableException;

/** How long a call waits for its errand before it tells the caller to ask again. */
record Hold(Duration time) {
  /**
   * Returns the result, or nothing while the work goes on.
   *
   * @param forget run if the work failed: a caller who asks again is owed a new try
   */
  <T> Optional<T> await(Future<T> work, Runnable forget) throws IOException {
    try {
      return Optional.ofNullable(work.get(time.toMillis(), TimeUnit.MILLISECONDS));
    } catch (TimeoutException e) {
      return Optional.empty();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UnavailableException("The controller is stopping", e);
    } catch (CancellationException e) {
      throw new UnavailableException("The controller gave the work up", e);
    } catch (ExecutionException e) {
      forget.run();
      if (e.getCause() instanceof RuntimeException unchecked) {
        throw unchecked;
      }
      throw e.getCause() instanceof IOException cause
          ? cause
          : new IOException("The controller failed: " + e.getCause(), e);
    }
  }
}
