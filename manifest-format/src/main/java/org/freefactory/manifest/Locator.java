package org.freefactory.manifest;

import java.util.List;

/**
 * Names a block: {@code md5+size}, then any hints, such as {@code +K06@templeton}.
 *
 * <p>Hints say where a block is or who may read it. They are kept whether or not they are
 * understood, and count in {@code equals}; {@link #withoutHints} gives the block's identity.
 *
 * @param hints each without its leading {@code +}
 */
public record Locator(Md5 md5, int size, List<String> hints) {
  /** The most that a block holds: 64 MiB. */
  public static final int MAX_SIZE = 64 << 20;

  /** The block of no bytes, which every cluster has without storing it. */
  public static final Locator EMPTY = of(new byte[0]);

  public Locator {
    checkSize(size);
    hints = List.copyOf(hints);
    for (String hint : hints) {
      if (!isHint(hint)) {
        throw new IllegalArgumentException(
            "A hint is a capital letter, then letters, digits and @_.-, not '" + hint + "'");
      }
    }
  }

  public Locator(Md5 md5, int size) {
    this(md5, size, List.of());
  }

  /** Returns the locator of a block with these bytes. */
  public static Locator of(byte[] bytes) {
    return new Locator(Md5.of(bytes), bytes.length);
  }

  /**
   * Reads {@code md5+size}, or the older {@code md5-N} for 64 MiB less N, with any hints.
   *
   * @throws IllegalArgumentException if the text is no locator
   */
  public static Locator parse(String text) {
    int sign = Md5.DIGITS;
    int end = hintsStart(text);
    long number = Decimal.parse(text, sign + 1, end);
    if (!Md5.begins(text) || number == Decimal.INVALID || "+-".indexOf(text.charAt(sign)) < 0) {
      throw new IllegalArgumentException(
          "A locator is 32 lower-case hex digits, '+' and a size, not '" + text + "'");
    }
    long size = text.charAt(sign) == '+' ? number : MAX_SIZE - number;
    checkSize(size);
    List<String> hints =
        end == text.length() ? List.of() : List.of(text.substring(end + 1).split("\\+", -1));
    return new Locator(Md5.parse(text.substring(0, sign)), (int) size, hints);
  }

  /** Where the hints of a locator's text begin, or its length if it has none. */
  static int hintsStart(String text) {
    int plus = text.indexOf('+', Md5.DIGITS + 1);
    return plus < 0 ? text.length() : plus;
  }

  /** Every request has its signature checked here several times, so this is no pattern. */
  private static boolean isHint(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      boolean follows = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || "@_.-".indexOf(c) >= 0;
      if ((c < 'A' || c > 'Z') && (i == 0 || !follows)) {
        return false;
      }
    }
    return !text.isEmpty();
  }

  private static void checkSize(long size) {
    if (size < 0 || size > MAX_SIZE) {
      throw new IllegalArgumentException("A block holds 0 to " + MAX_SIZE + " bytes, not " + size);
    }
  }

  /** Returns this block with other hints. */
  public Locator withHints(List<String> newHints) {
    return new Locator(md5, size, newHints);
  }

  /** Returns just the digest and size. */
  public Locator withoutHints() {
    return hints.isEmpty() ? this : new Locator(md5, size);
  }

  @Override
  public String toString() {
    String block = md5 + "+" + size;
    return hints.isEmpty() ? block : block + "+" + String.join("+", hints);
  }
}
