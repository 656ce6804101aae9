package org.freefactory.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;

class FailuresTest {
  @Test
  void wrappersGiveWayToTheirCause() {
    Exception wrapped =
        new CompletionException(new UncheckedIOException(new IOException("Cannot read a")));
    assertThat(Failures.describe(wrapped)).isEqualTo("Cannot read a");
  }

  @Test
  void bareFileNameGetsItsReason() {
    assertThat(Failures.describe(new AccessDeniedException("/a")))
        .isEqualTo("/a: Permission denied");
  }

  @Test
  void fullHeapNamesTheOptionAlsoFromAnotherThread() {
    assertThat(Failures.describe(new IllegalStateException("failed", new OutOfMemoryError())))
        .contains("Out of memory", "FF_OPTS=-Xmx");
  }

  @Test
  void bugIsCalledUnexpected() {
    assertThat(Failures.describe(new IllegalStateException("odd")))
        .contains("Unexpected java.lang.IllegalStateException: odd", "--verbose");
  }
}
