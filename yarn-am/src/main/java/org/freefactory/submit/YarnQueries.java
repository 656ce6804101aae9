package org.freefactory.submit;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.freefactory.threads.Daemons;
import org.jspecify.annotations.Nullable;

/**
 * Makes calls to the ResourceManager that the caller can stop waiting for. YARN's client retries
 * for minutes, or for hours if the ResourceManager is only slow. Not safe for use by several
 * threads.
 */
final class YarnQueries implements Closeable {
  /** The ResourceManager is slow, or out of reach. */
  static final class NoAnswerException extends IOException {
    private static final long serialVersionUID = 1;

    NoAnswerException(String message) {
      super(message);
    }
  }

  private final ExecutorService thread =
      Executors.newSingleThreadExecutor(Daemons.named("resourcemanager-query"));
  private @Nullable Future<?> latest;
  private volatile @Nullable String problem;

  /** Returns the call's result. While an earlier call is still under way, it fails at once. */
  <T> T ask(Callable<T> call, Duration patience) throws IOException, InterruptedException {
    if (latest == null || latest.isDone()) {
      Future<T> answer = thread.submit(call);
      latest = answer;
      try {
        T result = answer.get(patience.toMillis(), MILLISECONDS);
        problem = null;
        return result;
      } catch (TimeoutException e) {
        problem = "no answer in " + patience.toSeconds() + " s";
      } catch (ExecutionException e) {
        if (!isOutage(e)) {
          throw e.getCause() instanceof IOException refusal
              ? refusal
              : new IOException(e.getCause());
        }
        problem = String.valueOf(ExceptionUtils.getRootCause(e).getMessage());
      }
    }
    throw new NoAnswerException(requireNonNullElse(problem, "no answer"));
  }

  private static boolean isOutage(Throwable failure) {
    return Stream.of(
            SocketException.class,
            SocketTimeoutException.class,
            EOFException.class,
            UnknownHostException.class)
        .anyMatch(type -> ExceptionUtils.indexOfType(failure, type) >= 0);
  }

  Optional<String> problem() {
    return Optional.ofNullable(problem);
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
