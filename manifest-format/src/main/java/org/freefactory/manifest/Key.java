package org.freefactory.manifest;

import java.util.Optional;

/**
 * Names a data set: the digest and length of its manifest with the hints stripped. It is the same
 * on every cluster, and equals Arvados' portable data hash.
 */
public record Key(Md5 md5, long size) {
  /** The key of a collection with nothing in it. */
  public static final Key EMPTY = new Key(Locator.EMPTY.md5(), 0);

  public Key {
    if (size < 0) {
      throw new IllegalArgumentException("A key's size cannot be " + size);
    }
  }

  /**
   * Reads {@code md5+size}.
   *
   * @throws IllegalArgumentException if the text is no key
   */
  public static Key parse(String text) {
    return tryParse(text)
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "A key is 32 lower-case hex digits, '+' and a size, not '" + text + "'"));
  }

  /** Reads {@code md5+size}, or returns nothing if the text is something else. */
  public static Optional<Key> tryParse(String text) {
    long size = Decimal.parse(text, Md5.DIGITS + 1, text.length());
    if (size == Decimal.INVALID || !Md5.begins(text) || text.charAt(Md5.DIGITS) != '+') {
      return Optional.empty();
    }
    return Optional.of(new Key(Md5.parse(text.substring(0, Md5.DIGITS)), size));
  }

  /**
   * Returns the block that holds the manifest, or nothing for a long manifest: one of more than 64
   * MiB, which is stored in parts.
   */
  public Optional<Locator> locator() {
    return size > Locator.MAX_SIZE ? Optional.empty() : Optional.of(new Locator(md5, (int) size));
  }

  @Override
  public String toString() {
    return md5 + "+" + size;
  }
}
