package org.freefactory.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.util.Arrays;
import java.util.Objects;

/**
 * A text file as a person saved it, streamed as UTF-8 with line feeds and no byte-order mark.
 *
 * <p>UTF-16 and UTF-32 are known by their mark or, without one, by the zero bytes of a first
 * character from Latin-1. Anything else has to be UTF-8, since a code page could only be guessed.
 * Reading fails with a {@link CharConversionException} that names the line otherwise.
 */
public final class CleanText extends InputStream {
  private static final char BYTE_ORDER_MARK = 0xfeff;
  private static final int CHUNK = 16 << 10;

  private final InputStream in;
  private final String name;
  private final CharsetDecoder decoder;
  private final ByteBuffer undecoded = ByteBuffer.allocate(CHUNK);
  private final CharBuffer decoded = CharBuffer.allocate(CHUNK);
  private ByteBuffer ready = ByteBuffer.allocate(0);
  private boolean ended;
  private char previous = '\n';
  private long line = 1;

  private CleanText(InputStream in, String name) throws IOException {
    this.in = in;
    this.name = name;
    byte[] start = in.readNBytes(4);
    decoder = charsetOf(start).newDecoder();
    undecoded.put(start);
  }

  /**
   * Returns the clean bytes. Closing them closes the source.
   *
   * @param name what errors call the text
   */
  public static InputStream open(InputStream in, String name) throws IOException {
    return new CleanText(in, name);
  }

  /** Returns the clean characters, as {@link #open} does the bytes. */
  public static BufferedReader reader(InputStream in, String name) throws IOException {
    return new BufferedReader(new InputStreamReader(open(in, name), UTF_8));
  }

  private static Charset charsetOf(byte[] start) {
    ByteBuffer first = ByteBuffer.wrap(Arrays.copyOf(start, 4));
    if (start.length == 4 && beginsText(first.getInt(0))) {
      return Charset.forName("UTF-32BE");
    }
    if (start.length == 4 && beginsText(Integer.reverseBytes(first.getInt(0)))) {
      return Charset.forName("UTF-32LE");
    }
    if (start.length >= 2 && beginsText(first.getChar(0))) {
      return UTF_16BE;
    }
    if (start.length >= 2 && beginsText(Character.reverseBytes(first.getChar(0)))) {
      return UTF_16LE;
    }
    return UTF_8;
  }

  private static boolean beginsText(int character) {
    return character == BYTE_ORDER_MARK || (character > 0 && character <= 0xff);
  }

  @Override
  public int read() throws IOException {
    return fill() ? ready.get() & 0xff : -1;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    if (length > 0 && !fill()) {
      return -1;
    }
    int count = Math.min(length, ready.remaining());
    ready.get(bytes, offset, count);
    return count;
  }

  private boolean fill() throws IOException {
    while (!ready.hasRemaining() && !ended) {
      int count = in.read(undecoded.array(), undecoded.position(), undecoded.remaining());
      undecoded.limit(undecoded.position() + Math.max(count, 0)).rewind();
      boolean malformed = decoder.decode(undecoded, decoded.clear(), count < 0).isError();
      undecoded.compact();
      String text = clean(decoded.flip());
      if (malformed) {
        throw notText("is not " + decoder.charset());
      }
      ready = ByteBuffer.wrap(text.getBytes(UTF_8));
      ended = count < 0;
    }
    return ready.hasRemaining();
  }

  private String clean(CharBuffer raw) throws CharConversionException {
    StringBuilder text = new StringBuilder(raw.remaining());
    while (raw.hasRemaining()) {
      char next = raw.get();
      if (next == 0) {
        throw notText("has a zero byte, so it is not text");
      }
      if (next == '\r' || (next == '\n' && previous != '\r')) {
        text.append('\n');
        line++;
      } else if (next != '\n' && !isMark(next)) {
        text.append(next);
      }
      previous = next;
    }
    return text.toString();
  }

  /** A mark may begin any line, since files that were joined together keep theirs. */
  private boolean isMark(char next) {
    return next == BYTE_ORDER_MARK && (previous == '\n' || previous == '\r' || previous == next);
  }

  private CharConversionException notText(String problem) {
    return new CharConversionException(
        "Line " + line + " of " + Printable.of(name) + " " + problem + ". Save the file as UTF-8.");
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
