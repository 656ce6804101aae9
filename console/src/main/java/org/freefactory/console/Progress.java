package org.freefactory.console;

import java.time.Duration;
import java.util.Locale;
import java.util.function.LongSupplier;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/**
 * How far some work has come: a bar on a terminal, a plain line every few seconds elsewhere. Work
 * that ends quickly shows nothing, and a bar is gone once it is closed. Thread-safe.
 */
public final class Progress implements AutoCloseable {
  private static final Duration BEFORE_BAR = Duration.ofMillis(300);
  private static final Duration BETWEEN_LINES = Duration.ofSeconds(5);

  /** What is being counted. */
  public enum Unit {
    BYTES(" MiB", 1 << 20),
    ITEMS("", 1),
    SECONDS(" s", 1);

    private final String suffix;
    private final long size;

    Unit(String suffix, long size) {
      this.suffix = suffix;
      this.size = size;
    }
  }

  private final StandardError err;
  private final String title;
  private final Unit unit;
  private final LongSupplier nanoClock;
  private long dueAt;
  private long done;
  private long total = -1;
  private String detail = "";
  private String lastLine = "";
  private @Nullable ProgressBar bar;
  private volatile boolean closed;

  Progress(StandardError err, String title, Unit unit, LongSupplier nanoClock) {
    this.err = err;
    this.title = title;
    this.unit = unit;
    this.nanoClock = nanoClock;
    this.dueAt = nanoClock.getAsLong() + (err.isTerminal() ? BEFORE_BAR : BETWEEN_LINES).toNanos();
  }

  /** Sets how much there is to do. It is unknown at first, and may change. */
  public synchronized void total(long amount) {
    update(done, amount);
  }

  /** Adds to what is done. */
  public synchronized void advance(long amount) {
    update(done + amount, total);
  }

  /** Sets what is done and how much there is to do. */
  public synchronized void update(long done, long total) {
    this.done = done;
    this.total = total;
    show();
  }

  /** Sets a few words that follow the numbers, such as "level 1, 2 workers". */
  public synchronized void detail(String text) {
    detail = text;
    show();
  }

  private void show() {
    long now = nanoClock.getAsLong();
    if (closed || now - dueAt < 0) {
      return;
    }
    if (err.isTerminal()) {
      if (bar == null) {
        bar = newBar();
      }
      bar.maxHint(total).stepTo(done).setExtraMessage(detail);
      return;
    }
    String line = line();
    if (!line.equals(lastLine)) {
      err.println(line);
      lastLine = line;
      dueAt = now + BETWEEN_LINES.toNanos();
    }
  }

  private String line() {
    String amount = total < 0 ? count(done) : count(done) + " of " + count(total);
    return title + ": " + amount + unit.suffix + (detail.isEmpty() ? "" : ", " + detail);
  }

  private String count(long amount) {
    return String.format(Locale.ROOT, "%,d", amount / unit.size);
  }

  private ProgressBar newBar() {
    return new ProgressBarBuilder()
        .setTaskName(title)
        .setInitialMax(total)
        .startsFrom(done, Duration.ZERO)
        .setUnit(unit.suffix, unit.size)
        .setStyle(ProgressBarStyle.ASCII)
        .setUpdateIntervalMillis(200)
        .continuousUpdate()
        .setConsumer(new DelegatingProgressBarConsumer(this::draw, err.columns() - 1))
        .build();
  }

  /** Runs on the bar's own thread, which may be in the middle of a frame when the work ends. */
  private void draw(String frame) {
    synchronized (err) {
      err.redraw(closed ? "" : frame);
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (bar != null) {
      bar.close();
      err.redraw("");
    }
  }
}
