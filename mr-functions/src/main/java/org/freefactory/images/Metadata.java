package org.freefactory.images;

import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import org.freefactory.step.PermanentFailureException;

/**
 * What an image file holds besides its samples.
 *
 * @param description empty if there is none
 * @param others the tags, chunks and boxes that only the file's own format has a place for
 */
record Metadata(String description, Resolution resolution, List<Item> others) {
  static final Metadata NONE = new Metadata("", Resolution.UNKNOWN, List.of());

  /** The most bytes of metadata that are taken from one format to another. */
  static final int MOST_BYTES = 16 << 20;

  /**
   * One tag, chunk or box.
   *
   * @param offset where it lay in its file, since a vendor's tags may point at it
   * @param value text, numbers, further items, or bytes
   */
  record Item(String name, long offset, Object value) {}

  static void checkSize(EncodedImage file, long offset, long bytes)
      throws PermanentFailureException {
    if (bytes > MOST_BYTES) {
      throw file.refusal(
          offset, "the file has more than 16 MiB besides its pixels, which is too much to carry");
    }
  }

  static byte[] bytes(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.duplicate().get(bytes);
    return bytes;
  }

  /** Returns a string if that keeps every byte, and else the bytes. */
  static Object text(byte[] bytes, Charset charset) {
    String text = new String(bytes, charset);
    return Arrays.equals(text.getBytes(charset), bytes) ? text : bytes;
  }
}
