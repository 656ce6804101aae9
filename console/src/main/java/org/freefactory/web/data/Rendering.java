package org.freefactory.web.data;

import java.awt.color.ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ComponentColorModel;
import java.awt.image.DataBuffer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import javax.imageio.ImageIO;
import javax.imageio.stream.ImageOutputStream;
import javax.imageio.stream.MemoryCacheImageOutputStream;

/** An image made small enough for a screen, whose samples have yet to be brought down to 8 bits. */
final class Rendering {
  /** This share of the samples at either end is given up, so that a hot pixel dims nothing. */
  private static final double CLIPPED = 0.001;

  private static final int MOST_SORTED = 1 << 17;

  /** The values that become black and white. */
  record Range(float low, float high) {}

  private final int width;
  private final int height;
  private final int bands;
  private final float[] samples;
  private final boolean integral;
  private final int bits;

  /** Each pixel is the mean of a square of the source's. */
  Rendering(BufferedImage source, int longestSide) {
    int space = source.getColorModel().getColorSpace().getType();
    boolean plain =
        source.getColorModel() instanceof ComponentColorModel
            && (space == ColorSpace.TYPE_GRAY || space == ColorSpace.TYPE_RGB);
    int type = source.getColorModel().getTransferType();
    int step = (Math.max(source.getWidth(), source.getHeight()) + longestSide - 1) / longestSide;
    width = (source.getWidth() + step - 1) / step;
    height = (source.getHeight() + step - 1) / step;
    bands = plain && space == ColorSpace.TYPE_GRAY ? 1 : 3;
    integral = !plain || type == DataBuffer.TYPE_BYTE || type == DataBuffer.TYPE_USHORT;
    bits = plain ? source.getColorModel().getComponentSize(0) : Byte.SIZE;
    samples = new float[width * height * bands];
    float[] row = new float[source.getWidth()];
    for (int y = 0; y < source.getHeight(); y++) {
      int rows = Math.min(step, source.getHeight() - y / step * step);
      for (int band = 0; band < bands; band++) {
        readRow(source, plain, y, band, row);
        for (int x = 0; x < row.length; x++) {
          int columns = Math.min(step, row.length - x / step * step);
          samples[(y / step * width + x / step) * bands + band] +=
              Float.isFinite(row[x]) ? row[x] / rows / columns : 0;
        }
      }
    }
  }

  private static void readRow(BufferedImage source, boolean plain, int y, int band, float[] row) {
    if (plain) {
      source.getRaster().getSamples(0, y, row.length, 1, band, row);
      return;
    }
    for (int x = 0; x < row.length; x++) {
      row[x] = (source.getRGB(x, y) >> (16 - 8 * band)) & 0xff;
    }
  }

  /** All that the pixels could be. Signed and floating ones have no such range. */
  Range fullRange() {
    return integral ? new Range(0, (1 << bits) - 1) : usedRange();
  }

  Range usedRange() {
    int stride = 1 + samples.length / MOST_SORTED;
    float[] sorted = new float[samples.length / stride];
    for (int i = 0; i < sorted.length; i++) {
      sorted[i] = samples[i * stride + i % stride];
    }
    Arrays.sort(sorted);
    int clipped = (int) (sorted.length * CLIPPED);
    Range most = new Range(sorted[clipped], sorted[sorted.length - 1 - clipped]);
    return most.high() > most.low() ? most : new Range(sorted[0], sorted[sorted.length - 1]);
  }

  byte[] png(Range range) throws IOException {
    BufferedImage image =
        new BufferedImage(
            width,
            height,
            bands == 1 ? BufferedImage.TYPE_BYTE_GRAY : BufferedImage.TYPE_3BYTE_BGR);
    float scale = 255 / Math.max(range.high() - range.low(), Float.MIN_NORMAL * 256);
    int[] row = new int[width * bands];
    for (int y = 0; y < height; y++) {
      for (int i = 0; i < row.length; i++) {
        row[i] =
            Math.max(
                0, Math.min(255, Math.round((samples[y * row.length + i] - range.low()) * scale)));
      }
      image.getRaster().setPixels(0, y, width, 1, row);
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ImageOutputStream out = new MemoryCacheImageOutputStream(bytes)) {
      ImageIO.write(image, "png", out);
    }
    return bytes.toByteArray();
  }
}
