package org.freefactory.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.file.Files;
import java.util.Objects;
import org.mozilla.universalchardet.UniversalDetector;

/**
 * A text file as a person saved it, streamed as UTF-8 with line feeds and no byte-order mark. This
 * class is the one place where an encoding is detected, which juniversalchardet does.
 *
 * <p>The library tells Unicode reliably, but often takes a few Western accents for Greek or Hebrew.
 * So the one code page that is read is Windows-1252.
 */
public final class CleanText extends InputStream {
  /** What Excel calls plain CSV in much of the world, and a superset of ASCII. */
  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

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

  private CleanText(InputStream in, String name, Charset charset) {
    this.in = in;
    this.name = name;
    decoder = charset.newDecoder();
  }

  /**
   * Returns the encoding of some bytes, which are Windows-1252 unless the library finds Unicode.
   */
  public static Charset charsetOf(InputStream saved) throws IOException {
    String name = UniversalDetector.detectCharset(saved);
    return name != null && name.startsWith("UTF") ? Charset.forName(name) : WINDOWS_1252;
  }

  /** Decodes a short text, without its byte-order mark. It never refuses one. */
  public static String decode(byte[] saved, int offset, int length) {
    try {
      Charset charset = charsetOf(new ByteArrayInputStream(saved, offset, length));
      String text = new String(saved, offset, length, charset);
      return text.indexOf(BYTE_ORDER_MARK) == 0 ? text.substring(1) : text;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Returns the clean bytes of a text that has to be in Unicode. Reads and closes the source.
   *
   * @param name what errors call the text
   */
  public static InputStream open(InputStream in, String name) throws IOException {
    return open(in, name, /* unicodeOnly= */ true);
  }

  /** Returns the clean characters of a text in Unicode or Windows-1252, as {@link #open} does. */
  public static BufferedReader reader(InputStream in, String name) throws IOException {
    return new BufferedReader(new InputStreamReader(openAny(in, name), UTF_8));
  }

  /** Returns the clean bytes of a text in Unicode or Windows-1252, as {@link #open} does. */
  public static CleanText openAny(InputStream in, String name) throws IOException {
    return open(in, name, /* unicodeOnly= */ false);
  }

  /** Whether the text is read as Windows-1252 because it is not Unicode. So is plain ASCII. */
  public boolean isWindows1252() {
    return decoder.charset().equals(WINDOWS_1252);
  }

  /** The first accent may come on the last line, so all of the text waits in a file. */
  private static CleanText open(InputStream in, String name, boolean unicodeOnly)
      throws IOException {
    FileChannel copy =
        FileChannel.open(Files.createTempFile("ff-text", null), READ, WRITE, DELETE_ON_CLOSE);
    try (in) {
      long size = in.transferTo(Channels.newOutputStream(copy));
      // The library overlooks a mark in fewer than four bytes.
      copy.write(UTF_8.encode("\n\n"));
      InputStream saved = Channels.newInputStream(copy.position(0));
      Charset found = charsetOf(saved);
      copy.truncate(size).position(0);
      return new CleanText(saved, name, unicodeOnly && found.equals(WINDOWS_1252) ? UTF_8 : found);
    } catch (IOException | RuntimeException e) {
      copy.close();
      throw e;
    }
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
