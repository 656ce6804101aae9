package org.freefactory.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.HexFormat;
import org.freefactory.text.Printable;

/**
 * Local file names as UTF-8, whatever the locale.
 *
 * <p>The JDK converts between paths and strings in the locale's encoding, and silently replaces
 * what does not fit. But a path keeps the bytes that it was listed with, and its {@code file:} URI
 * spells them out, in both directions.
 */
final class LocalNames {
  private static final int MAX_BYTES = 255;

  private LocalNames() {}

  /** Returns the last name of a path. */
  static String nameOf(Path path) throws LocalFileException {
    String name = path.getFileName().toString();
    if (isAscii(name)) {
      return name;
    }
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytesOfName(path))).toString();
    } catch (CharacterCodingException e) {
      throw LocalFileException.reading(path, "its name is not UTF-8; rename it");
    }
  }

  /** Returns the path of an entry in a directory, if a local disk can have such a name. */
  static Path resolve(Path directory, String name) throws LocalFileException {
    byte[] bytes = name.getBytes(UTF_8);
    if (bytes.length > MAX_BYTES || name.indexOf(0) >= 0) {
      throw LocalFileException.writing(
          directory,
          "a local name has at most "
              + MAX_BYTES
              + " bytes and no zero byte, unlike "
              + Printable.of(name));
    }
    if (isAscii(name)) {
      return directory.resolve(name);
    }
    URI spelled = URI.create("file:///" + HexFormat.of().withPrefix("%").formatHex(bytes));
    return directory.resolve(Path.of(spelled).getFileName());
  }

  /** Returns a path for a message. Bytes that are not UTF-8 show as {@code \xNN}. */
  static String show(Path path) {
    if (isAscii(path.toString())) {
      return Printable.of(path);
    }
    Path parent = path.getParent();
    String before = parent == null ? "" : show(parent);
    return before + (before.isEmpty() || before.equals("/") ? "" : "/") + showName(path);
  }

  private static String showName(Path path) {
    byte[] bytes = bytesOfName(path);
    try {
      return Printable.of(UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)));
    } catch (CharacterCodingException e) {
      StringBuilder shown = new StringBuilder();
      for (byte next : bytes) {
        shown.append(
            next < 0 ? "\\x" + HexFormat.of().toHexDigits(next) : Printable.of((char) next));
      }
      return shown.toString();
    }
  }

  private static byte[] bytesOfName(Path path) {
    String[] names = path.toUri().getRawPath().split("/", 0);
    String spelled = names[names.length - 1];
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (int i = 0; i < spelled.length(); ) {
      boolean escaped = spelled.charAt(i) == '%';
      bytes.write(escaped ? HexFormat.fromHexDigits(spelled, i + 1, i + 3) : spelled.charAt(i));
      i += escaped ? 3 : 1;
    }
    return bytes.toByteArray();
  }

  private static boolean isAscii(String text) {
    return text.chars().allMatch(c -> c < 0x80);
  }
}
