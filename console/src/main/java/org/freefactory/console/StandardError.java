package org.freefactory.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.regex.Matcher.quoteReplacement;

import java.io.OutputStream;
import java.io.PrintStream;
import java.util.regex.Pattern;
import org.freefactory.text.Printable;

/** Standard error, on which whole lines scroll past one line that is redrawn. Thread-safe. */
final class StandardError {
  private static final String ERASE_LINE = "\r\u001b[K";
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Cf}&&[^\\n\\t]]");

  private final PrintStream stream;
  private final int columns;
  private String status = "";

  /** Takes the terminal's width, or 0 where the stream is not a terminal. */
  StandardError(OutputStream stream, int columns) {
    this.stream = new PrintStream(stream, true, UTF_8);
    this.columns = columns;
  }

  boolean isTerminal() {
    return columns > 0;
  }

  int columns() {
    return columns;
  }

  /** Messages quote names and jobs' output, whose control characters a terminal would obey. */
  synchronized void println(String line) {
    String shown =
        CONTROL.matcher(line).replaceAll(found -> quoteReplacement(Printable.of(found.group())));
    stream.print((status.isEmpty() ? "" : ERASE_LINE) + shown + "\n" + status);
  }

  /** Replaces the terminal's last line; the empty text removes it. */
  synchronized void redraw(String text) {
    if (!text.equals(status)) {
      status = text;
      stream.print(ERASE_LINE + text);
    }
  }
}
