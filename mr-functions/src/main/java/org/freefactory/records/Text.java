package org.freefactory.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.io.input.ReaderInputStream;
import org.freefactory.compression.Decompressed;
import org.freefactory.step.InputFile;
import org.freefactory.text.CleanText;

/** Reads lines as characters, however the file was saved or compressed. */
public final class Text {
  private static final int MARK_BYTES = 4;
  private static final char REPLACEMENT = 0xfffd;

  private Text() {}

  /** Opens a file or, from a positive offset, a later segment of one. */
  public static Cursor open(InputFile file, long offset) throws IOException {
    if (offset > 0) {
      return new Cursor(file.open(), file.path(), offset);
    }
    PushbackInputStream in =
        new PushbackInputStream(Decompressed.open(file.open(), file.path()), MARK_BYTES);
    byte[] start = in.readNBytes(MARK_BYTES);
    in.unread(start);
    if (!isWide(start)) {
      Cursor cursor = new Cursor(in, file.path(), 0);
      cursor.skipMark();
      return cursor;
    }
    Reader wide = new InputStreamReader(in, charsetOf(start));
    // Past the byte-order mark, which Java's decoders of UTF-32 take off by themselves.
    wide.skip(charsetOf(start).name().startsWith("UTF-16") ? 1 : 0);
    return new Cursor(
        ReaderInputStream.builder().setReader(wide).setCharset(UTF_8).get(), file.path(), 0);
  }

  /** Whether a file with these first bytes is UTF-16 or UTF-32, where LF is more than a byte. */
  public static boolean isWide(byte[] start) throws IOException {
    return charsetOf(start).name().matches("UTF-(16|32).*");
  }

  private static Charset charsetOf(byte[] start) throws IOException {
    return CleanText.charsetOf(new ByteArrayInputStream(Arrays.copyOf(start, MARK_BYTES)));
  }

  /**
   * Decodes the cursor's current line by itself, so that it does not matter where a file was cut.
   * The result is several lines where a CR alone ends some.
   */
  public static List<String> lines(Cursor cursor) {
    String text = new String(cursor.bytes(), cursor.start(), cursor.length(), UTF_8);
    // Detection is far slower than decoding, and well-formed UTF-8 needs none.
    if (text.indexOf(REPLACEMENT) >= 0) {
      text = CleanText.decode(cursor.bytes(), cursor.start(), cursor.length());
    }
    return text.indexOf('\r') < 0 ? List.of(text) : text.lines().toList();
  }

  /** Joins letters and their accents, which some systems save apart. */
  public static String composed(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFC);
  }
}
