package org.freefactory.images;

import java.awt.image.Raster;

/**
 * The samples of one image, packed as both PNG and big-endian TIFF pack them: pixel by pixel, the
 * highest bit first, and each row filled up to a whole byte with zeros.
 */
final class Pixels {
  private final PixelLayout layout;
  private final int rowBytes;
  private final byte[] bytes;

  /** All samples start as zero. */
  Pixels(PixelLayout layout) {
    this.layout = layout;
    rowBytes = Math.toIntExact(layout.rowBytes());
    bytes = new byte[Math.multiplyExact(rowBytes, layout.height())];
  }

  static Pixels of(PixelLayout layout, Raster raster) {
    Pixels pixels = new Pixels(layout);
    int[] row = new int[layout.width() * layout.channels()];
    for (int y = 0; y < layout.height(); y++) {
      raster.getPixels(raster.getMinX(), raster.getMinY() + y, layout.width(), 1, row);
      for (int i = 0; i < row.length; i++) {
        pixels.set(y, i, row[i]);
      }
    }
    return pixels;
  }

  PixelLayout layout() {
    return layout;
  }

  /** Returns the array itself. */
  byte[] bytes() {
    return bytes;
  }

  /** Returns the bits of a sample, where {@code index} counts the samples of the row. */
  long get(int y, int index) {
    return bitsAt(bytes, position(y, index), layout.bits());
  }

  /** Sets a sample that is still zero. */
  void set(int y, int index, long value) {
    long position = position(y, index);
    for (int left = layout.bits(); left > 0; ) {
      int room = Byte.SIZE - (int) (position & 7);
      int taken = Math.min(room, left);
      left -= taken;
      bytes[(int) (position >> 3)] |=
          (byte) (((value >>> left) & ((1 << taken) - 1)) << (room - taken));
      position += taken;
    }
  }

  private long position(int y, int index) {
    return (long) y * rowBytes * Byte.SIZE + (long) index * layout.bits();
  }

  /** Reads up to 64 bits, the highest first, from a position that is counted in bits. */
  static long bitsAt(byte[] bytes, long position, int count) {
    long value = 0;
    for (long at = position, end = position + count; at < end; ) {
      int room = Byte.SIZE - (int) (at & 7);
      int taken = (int) Math.min(room, end - at);
      value = (value << taken) | ((bytes[(int) (at >> 3)] >> (room - taken)) & ((1 << taken) - 1));
      at += taken;
    }
    return value;
  }

  /** Returns the same unsigned values in at least as many bits. They are not scaled. */
  Pixels widenedTo(int bits) {
    if (bits == layout.bits()) {
      return this;
    }
    Pixels wide = new Pixels(layout.withBits(bits));
    for (int y = 0; y < layout.height(); y++) {
      for (int i = 0; i < layout.width() * layout.channels(); i++) {
        wide.set(y, i, get(y, i));
      }
    }
    return wide;
  }
}
