package org.freefactory.text;

import java.util.HexFormat;

/** Makes a name safe to print: it cannot start a line, drive a terminal or reorder other text. */
public final class Printable {
  private Printable() {}

  /** Escapes backslashes and control characters, in the way that bash reads in {@code $'…'}. */
  public static String of(Object name) {
    String text = name.toString();
    StringBuilder shown = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (c) {
        case '\\' -> shown.append("\\\\");
        case '\n' -> shown.append("\\n");
        case '\r' -> shown.append("\\r");
        case '\t' -> shown.append("\\t");
        default -> {
          if (isControl(c)) {
            shown.append("\\u").append(HexFormat.of().toHexDigits(c));
          } else {
            shown.append(c);
          }
        }
      }
    }
    return shown.toString();
  }

  /** Beyond ISO's controls: the line and paragraph separators, and the changes of direction. */
  private static boolean isControl(char c) {
    return Character.isISOControl(c)
        || (c >= 0x2028 && c <= 0x202e)
        || (c >= 0x2066 && c <= 0x2069);
  }
}
