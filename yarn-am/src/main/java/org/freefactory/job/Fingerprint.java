package org.freefactory.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.codec.digest.DigestUtils;

/** Digests a sequence of values so that no other sequence gives the same: 128 bits of SHA-256. */
public final class Fingerprint {
  private static final int BYTES = 16;

  private final MessageDigest digest = DigestUtils.getSha256Digest();

  /** Adds a value by its text. */
  public Fingerprint add(Object value) {
    byte[] bytes = value.toString().getBytes(UTF_8);
    digest.update(ByteBuffer.allocate(Integer.BYTES).putInt(bytes.length).array());
    digest.update(bytes);
    return this;
  }

  /** Adds a buffer's remaining bytes, and uses them up. */
  public Fingerprint addBytes(ByteBuffer bytes) {
    add(bytes.remaining());
    digest.update(bytes);
    return this;
  }

  /** Adds a map, whatever order it iterates in. */
  public Fingerprint addAll(Map<String, String> values) {
    add(values.size());
    new TreeMap<>(values).forEach((name, value) -> add(name).add(value));
    return this;
  }

  /** Returns the result in hex. */
  public String finish() {
    return HexFormat.of().formatHex(digest.digest(), 0, BYTES);
  }
}
