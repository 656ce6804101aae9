package org.freefactory.manifest;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** An MD5 digest, as its first and last eight bytes. It prints as 32 lower-case hex digits. */
public record Md5(long high, long low) {
  static final int DIGITS = 32;

  /** Returns a fresh digest from the JDK. */
  public static MessageDigest newDigest() {
    try {
      return MessageDigest.getInstance("MD5");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("This JVM offers no MD5, which Keep names blocks by", e);
    }
  }

  /** Hashes the bytes. */
  public static Md5 of(byte[] bytes) {
    MessageDigest digest = newDigest();
    digest.update(bytes);
    return finish(digest);
  }

  /** Takes the result of an MD5 digest, and resets it. */
  public static Md5 finish(MessageDigest digest) {
    ByteBuffer result = ByteBuffer.wrap(digest.digest());
    return new Md5(result.getLong(), result.getLong());
  }

  /**
   * Reads 32 lower-case hex digits.
   *
   * @throws IllegalArgumentException if the text is anything else
   */
  public static Md5 parse(String text) {
    if (text.length() != DIGITS || !begins(text)) {
      throw new IllegalArgumentException("An MD5 is 32 lower-case hex digits, not '" + text + "'");
    }
    return new Md5(
        HexFormat.fromHexDigitsToLong(text, 0, 16), HexFormat.fromHexDigitsToLong(text, 16, 32));
  }

  /** Whether the text starts with a digest. */
  static boolean begins(String text) {
    if (text.length() < DIGITS) {
      return false;
    }
    for (int i = 0; i < DIGITS; i++) {
      char c = text.charAt(i);
      if ((c < '0' || c > '9') && (c < 'a' || c > 'f')) {
        return false;
      }
    }
    return true;
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(high) + HexFormat.of().toHexDigits(low);
  }
}
