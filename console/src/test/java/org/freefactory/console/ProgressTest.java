package org.freefactory.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.freefactory.console.Progress.Unit;
import org.junit.jupiter.api.Test;

class ProgressTest {
  private static final String ERASE = "\r\u001b[K";

  private final ByteArrayOutputStream written = new ByteArrayOutputStream();
  private final AtomicLong clock = new AtomicLong();

  @Test
  void quickWorkShowsNothing() {
    for (int columns : new int[] {0, 80}) {
      try (Progress progress = progress(new StandardError(written, columns), Unit.ITEMS)) {
        progress.update(1, 2);
      }
    }
    assertThat(text()).isEmpty();
  }

  @Test
  void offATerminalLinesArePlainRareAndNeverRepeated() {
    try (Progress progress = progress(new StandardError(written, 0), Unit.BYTES)) {
      pass(5);
      progress.advance(3 << 20);
      progress.update(4 << 20, 2048L << 20);
      pass(5);
      progress.detail("2 files");
      pass(5);
      progress.advance(0);
    }
    assertThat(text()).isEqualTo("Storing: 3 MiB\nStoring: 4 of 2,048 MiB, 2 files\n");
  }

  @Test
  void onATerminalNotesPassAboveABarThatIsGoneInTheEnd() {
    StandardError terminal = new StandardError(written, 60);
    try (Progress progress = progress(terminal, Unit.ITEMS)) {
      pass(1);
      progress.update(5, 10);
      await().until(() -> text().contains("50%"));
      terminal.println("a note");
    }
    assertThat(text()).contains(ERASE + "a note\nStoring").endsWith(ERASE);
    assertThat(text().split("\r\u001b\\[K|\n")).allMatch(line -> line.length() < 60);
  }

  @Test
  void workThatCannotCountShowsItsTime() throws IOException {
    Console console =
        new Console(
            InputStream.nullInputStream(),
            new StandardOutput(OutputStream.nullOutputStream()),
            new StandardError(written, 60),
            new Environment());

    console.showingTime(
        "Collecting", () -> await().until(this::text, shown -> shown.contains("Collecting")));

    assertThat(text()).endsWith(ERASE);
  }

  private Progress progress(StandardError err, Unit unit) {
    return new Progress(err, "Storing", unit, clock::get);
  }

  private void pass(int seconds) {
    clock.addAndGet(TimeUnit.SECONDS.toNanos(seconds));
  }

  private String text() {
    return written.toString(UTF_8);
  }
}
