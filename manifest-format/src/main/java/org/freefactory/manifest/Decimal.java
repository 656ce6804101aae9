package org.freefactory.manifest;

/** The numbers of the text formats: ASCII digits only, no sign. */
final class Decimal {
  static final long INVALID = -1;

  /** Eighteen digits always fit a long, and so does the sum of two such numbers. */
  private static final int MAX_DIGITS = 18;

  private Decimal() {}

  /** Returns the number between the two indexes, or {@link #INVALID}. */
  static long parse(String text, int start, int end) {
    if (end <= start || end - start > MAX_DIGITS) {
      return INVALID;
    }
    long value = 0;
    for (int i = start; i < end; i++) {
      char digit = text.charAt(i);
      if (digit < '0' || digit > '9') {
        return INVALID;
      }
      value = value * 10 + (digit - '0');
    }
    return value;
  }
}
