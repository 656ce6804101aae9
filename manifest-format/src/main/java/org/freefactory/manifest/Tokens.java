package org.freefactory.manifest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;

/**
 * Cuts a manifest into tokens, holding one at a time however long a line is.
 *
 * <p>A token's characters are the manifest's bytes, undecoded. A carriage return ends a line, alone
 * or before a line feed; it can mean nothing else, since names have it escaped.
 */
final class Tokens {
  /** Room for the deepest path, with names of 255 bytes that all need escapes. */
  private static final int MAX_LENGTH = 1 << 20;

  private static final int MAX_SIGNED_LENGTH = 256 << 20;

  private static final int SHOWN_TOKEN = 100;
  private static final int SHOWN_PROBLEM = 300;

  private final InputStream in;
  private final byte[] buffer = new byte[16 << 10];
  private int position;
  private int limit;

  private final StringBuilder token = new StringBuilder();
  private int delimiter = '\n';
  private long line;
  private long number;

  Tokens(InputStream in) {
    this.in = in;
  }

  /** Moves on to the next line, and says whether there is one. */
  boolean nextLine() throws IOException {
    if (delimiter == '\r' && peek() == '\n') {
      position++;
    }
    line++;
    number = 0;
    delimiter = ' ';
    return peek() >= 0;
  }

  /** Whether the line has another token. */
  boolean hasNext() {
    return delimiter == ' ';
  }

  String next() throws IOException {
    number++;
    token.setLength(0);
    int hints = 0;
    for (delimiter = peek(); delimiter > ' '; delimiter = peek()) {
      hints += delimiter == '+' ? 1 : 0;
      if (token.length() >= MAX_LENGTH && !isRunOfSignatures(token.length(), hints)) {
        throw error("A token may have " + MAX_LENGTH + " bytes at most");
      }
      token.append((char) delimiter);
      position++;
    }
    if (delimiter < 0) {
      throw error("The last line must end with a newline; is the text cut short?");
    }
    position++;
    if (delimiter != ' ' && delimiter != '\n' && delimiter != '\r') {
      throw error(
          "Tokens are separated by spaces, and a control character in a name is escaped; found "
              + Escapes.escape(Character.toString(delimiter)));
    }
    if (token.isEmpty()) {
      throw error(
          number == 1 && delimiter != ' '
              ? "A line cannot be empty"
              : "One space goes between tokens, and none at the start or end of a line");
    }
    return token.toString();
  }

  /** Describes a problem with the token that was read last. */
  ManifestException error(String problem) {
    String text = new String(token.toString().getBytes(ISO_8859_1), UTF_8);
    String quoted = text.isEmpty() ? "" : " '" + shown(text, SHOWN_TOKEN) + "'";
    return new ManifestException(line, number, quoted, shown(problem, SHOWN_PROBLEM));
  }

  /** Keeps a message to one short line, whatever the manifest has in it. */
  private static String shown(String text, int most) {
    StringBuilder shown = new StringBuilder();
    text.codePoints()
        .limit(most)
        .forEach(c -> shown.appendCodePoint(Character.isISOControl(c) ? '?' : c));
    return shown.length() < text.length() ? shown + "..." : shown.toString();
  }

  private int peek() throws IOException {
    if (position == limit) {
      position = 0;
      limit = Math.max(in.read(buffer), 0);
    }
    return position < limit ? buffer[position] & 0xff : -1;
  }

  /**
   * A pack whose files lie scattered has a signature, of some 70 bytes, for each of their ranges.
   */
  private static boolean isRunOfSignatures(int length, int hints) {
    return length < MAX_SIGNED_LENGTH && length / 100 < hints && hints < length / 50;
  }
}
