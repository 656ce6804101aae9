package org.freefactory.images;

import java.nio.ByteOrder;
import java.util.Arrays;

/** Undoes the differences that TIFF takes along a row before it compresses. */
final class TiffPredictor {
  static final int NONE = 1;
  static final int HORIZONTAL = 2;
  static final int FLOATING_POINT = 3;

  private TiffPredictor() {}

  /**
   * Restores whole rows in place, and leaves their samples in the file's byte order.
   *
   * @param stride the samples from one pixel to the next
   * @param size the bytes of a sample
   */
  static void undo(
      int predictor, byte[] rows, int rowBytes, int stride, int size, ByteOrder order) {
    boolean little = order.equals(ByteOrder.LITTLE_ENDIAN);
    for (int row = 0; row < rows.length; row += rowBytes) {
      if (predictor == HORIZONTAL) {
        accumulate(rows, row, rowBytes, stride, size, little);
      } else {
        // The row has the highest bytes of all its samples, then their next bytes, and so on.
        accumulate(rows, row, rowBytes, stride, 1, little);
        byte[] planes = Arrays.copyOfRange(rows, row, row + rowBytes);
        int samples = rowBytes / size;
        for (int i = 0; i < rowBytes; i++) {
          int rank = i / samples;
          rows[row + i % samples * size + (little ? size - 1 - rank : rank)] = planes[i];
        }
      }
    }
  }

  private static void accumulate(
      byte[] rows, int row, int rowBytes, int stride, int size, boolean little) {
    for (int sample = row + stride * size; sample < row + rowBytes; sample += size) {
      int carry = 0;
      for (int i = 0; i < size; i++) {
        int at = sample + (little ? i : size - 1 - i);
        carry += (rows[at] & 0xff) + (rows[at - stride * size] & 0xff);
        rows[at] = (byte) carry;
        carry >>= Byte.SIZE;
      }
    }
  }
}
