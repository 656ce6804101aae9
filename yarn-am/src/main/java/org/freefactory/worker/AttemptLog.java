package org.freefactory.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.Arrays;
import org.freefactory.job.Logs;
import org.freefactory.keep.FileOutput;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One attempt's log. Writing never blocks or fails: of a flood, only the start and the end are
 * kept, and a log that cannot be stored does not fail its step.
 */
final class AttemptLog extends OutputStream {
  private static final Logger LOG = LoggerFactory.getLogger(AttemptLog.class);
  private static final int HEAD_BYTES = 4 << 20;

  private final Logs logs;
  private final Logs.Name name;
  private final ByteArrayOutputStream unpublished = new ByteArrayOutputStream();
  private byte[] tail = new byte[0];
  private long total;
  private @Nullable PrintStream printer;

  /** Guards the two fields below, and is never taken while {@code this} is held. */
  private final Object publishing = new Object();

  private @Nullable FileOutput file;
  private boolean finished;

  AttemptLog(Logs logs, Logs.Name name) {
    this.logs = logs;
    this.name = name;
  }

  synchronized PrintStream printer() {
    if (printer == null) {
      printer = new PrintStream(this, true, UTF_8);
    }
    return printer;
  }

  @Override
  public void write(int value) {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) {
    unpublished.write(bytes, offset, (int) Math.max(0, Math.min(length, HEAD_BYTES - total)));
    total += length;
    int fresh = Math.min(length, Logs.TAIL_BYTES);
    int old = Math.min(tail.length, Logs.TAIL_BYTES - fresh);
    tail = Arrays.copyOfRange(tail, tail.length - old, tail.length + fresh);
    System.arraycopy(bytes, offset + length - fresh, tail, old, fresh);
  }

  synchronized String tail() {
    return new String(tail, UTF_8);
  }

  /** Makes what has been logged so far readable in the job's record. */
  void publish() {
    synchronized (publishing) {
      byte[] news = drain();
      if (!finished && news.length > 0) {
        try {
          append(news).hflush();
        } catch (IOException e) {
          LOG.warn("Cannot store the log of {}", name, e);
        }
      }
    }
  }

  /** Ends the log. Returns all of it if that is short enough to go without a file; else nothing. */
  String finish() {
    synchronized (publishing) {
      finished = true;
      byte[] rest = drainToEnd();
      if (file == null && rest.length <= Logs.TAIL_BYTES) {
        return new String(rest, UTF_8);
      }
      try {
        append(rest).close();
      } catch (IOException e) {
        LOG.warn("Cannot store the log of {}", name, e);
      }
      return "";
    }
  }

  /** Ends the log, and returns its end. */
  String finishFailed() {
    finish();
    return tail();
  }

  private FileOutput append(byte[] bytes) throws IOException {
    if (file == null) {
      file = logs.create(name);
    }
    file.write(bytes);
    return file;
  }

  private synchronized byte[] drain() {
    byte[] bytes = unpublished.toByteArray();
    unpublished.reset();
    return bytes;
  }

  private synchronized byte[] drainToEnd() {
    int end = (int) Math.max(0, Math.min(total - HEAD_BYTES, tail.length));
    long leftOut = total - HEAD_BYTES - end;
    if (leftOut > 0) {
      unpublished.writeBytes(("\n[ff: " + leftOut + " bytes left out]\n").getBytes(UTF_8));
    }
    unpublished.write(tail, tail.length - end, end);
    return drain();
  }
}
