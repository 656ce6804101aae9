package org.freefactory.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;

/** The {@code \ooo} escapes that let any name stand in a manifest. */
final class Escapes {
  private Escapes() {}

  static String escape(String name) {
    StringBuilder text = new StringBuilder(name.length());
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      if (c <= ' ' || c == ':' || c == '\\') {
        text.append('\\').append(c >> 6).append((c >> 3) & 7).append(c & 7);
      } else {
        text.append(c);
      }
    }
    return text.toString();
  }

  /**
   * Decodes a name. An escape stands for a byte, so escapes are undone before UTF-8 is.
   *
   * @param raw the bytes of the manifest, one to a character
   */
  static String unescape(String raw) {
    byte[] bytes = new byte[raw.length()];
    int length = 0;
    boolean ascii = true;
    for (int i = 0; i < raw.length(); i++) {
      int value = raw.charAt(i);
      if (value == '\\') {
        value = octal(raw, i + 1, '3') << 6 | octal(raw, i + 2, '7') << 3 | octal(raw, i + 3, '7');
        i += 3;
      }
      ascii &= value < 0x80;
      bytes[length++] = (byte) value;
    }
    if (ascii) {
      return new String(bytes, 0, length, UTF_8);
    }
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes, 0, length)).toString();
    } catch (CharacterCodingException e) {
      throw new IllegalArgumentException("The name is not UTF-8; save the manifest as UTF-8", e);
    }
  }

  private static int octal(String raw, int index, char highest) {
    if (index >= raw.length() || raw.charAt(index) < '0' || raw.charAt(index) > highest) {
      throw new IllegalArgumentException("A backslash must begin an escape from \\000 to \\377");
    }
    return raw.charAt(index) - '0';
  }
}
