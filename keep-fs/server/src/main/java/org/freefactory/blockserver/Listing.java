package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.apache.http.HttpStatus.SC_BAD_REQUEST;

import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import javax.servlet.http.HttpServletResponse;
import org.freefactory.blocks.Refusal;

/** A reply of many lines. The closing empty one tells a whole reply from one that was cut off. */
final class Listing {
  private static final long LONGEST_SILENCE_NANOS = Duration.ofMillis(250).toNanos();

  private final OutputStream out;
  private long flushedAt = System.nanoTime();

  Listing(HttpServletResponse response) throws IOException {
    out = response.getOutputStream();
  }

  static String checkPrefix(String prefix) throws Refusal {
    if (!prefix.matches("[0-9a-f]{0,32}")) {
      throw new Refusal(SC_BAD_REQUEST, "a prefix is up to 32 lower-case hex digits");
    }
    return prefix;
  }

  /** Lines that come slowly are sent at once, so that the caller does not time out. */
  void add(String line) throws IOException {
    out.write((line + "\n").getBytes(US_ASCII));
    if (System.nanoTime() - flushedAt > LONGEST_SILENCE_NANOS) {
      out.flush();
      flushedAt = System.nanoTime();
    }
  }

  void end() throws IOException {
    out.write('\n');
  }
}
