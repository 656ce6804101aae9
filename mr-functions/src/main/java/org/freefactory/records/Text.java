package org.freefactory.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.text.Normalizer;
import java.util.List;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.apache.commons.io.input.ReaderInputStream;
import org.freefactory.compression.Decompressed;
import org.freefactory.step.InputFile;

/** Reads lines as characters, however the file was saved or compressed. */
public final class Text {
  private static final Charset WINDOWS = Charset.forName("windows-1252");
  private static final char REPLACEMENT = 0xfffd;

  private Text() {}

  /** Opens a file or, from a positive offset, a later segment of one. */
  public static Cursor open(InputFile file, long offset) throws IOException {
    if (offset > 0) {
      return new Cursor(file.open(), file.path(), offset);
    }
    BOMInputStream in = withMark(Decompressed.open(file.open(), file.path()));
    if (!isWide(in)) {
      return new Cursor(in, file.path(), in.hasBOM() ? in.getBOM().length() : 0);
    }
    InputStream narrow =
        ReaderInputStream.builder()
            .setReader(new InputStreamReader(in, in.getBOMCharsetName()))
            .setCharset(UTF_8)
            .get();
    return new Cursor(narrow, file.path(), 0);
  }

  /** Whether a file with these first bytes is UTF-16 or UTF-32, where LF is more than a byte. */
  public static boolean isWide(byte[] start) throws IOException {
    return isWide(withMark(new ByteArrayInputStream(start)));
  }

  private static boolean isWide(BOMInputStream in) throws IOException {
    return in.hasBOM() && !in.hasBOM(ByteOrderMark.UTF_8);
  }

  private static BOMInputStream withMark(InputStream in) throws IOException {
    return BOMInputStream.builder()
        .setInputStream(in)
        .setByteOrderMarks(
            ByteOrderMark.UTF_8,
            ByteOrderMark.UTF_16LE,
            ByteOrderMark.UTF_16BE,
            ByteOrderMark.UTF_32LE,
            ByteOrderMark.UTF_32BE)
        .get();
  }

  /**
   * Decodes the cursor's current line: as UTF-8 if it is that, or else as Windows-1252. The result
   * is several lines where a CR alone ends some.
   */
  public static List<String> lines(Cursor cursor) {
    String text = new String(cursor.bytes(), cursor.start(), cursor.length(), UTF_8);
    if (text.indexOf(REPLACEMENT) >= 0 && !isUtf8(cursor, text)) {
      text = new String(cursor.bytes(), cursor.start(), cursor.length(), WINDOWS);
    }
    return text.indexOf('\r') < 0 ? List.of(text) : text.lines().toList();
  }

  /** Joins letters and their accents, which some systems save apart. */
  public static String composed(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFC);
  }

  private static boolean isUtf8(Cursor cursor, String decoded) {
    return UTF_8
        .encode(decoded)
        .equals(ByteBuffer.wrap(cursor.bytes(), cursor.start(), cursor.length()));
  }
}
