package org.freefactory.basecall;

import java.awt.image.Raster;
import java.util.Arrays;
import java.util.stream.IntStream;

/** An image of floats. */
final class Plane {
  /** Half of all normal errors are within so many standard deviations. */
  private static final double MEDIAN_DEVIATION = 0.6745;

  private static final int NOISE_SAMPLES = 20_000;

  final int width;
  final int height;
  private final float[] pixels;

  Plane(int width, int height) {
    this.width = width;
    this.height = height;
    pixels = new float[width * height];
  }

  static Plane of(Raster grey) {
    Plane plane = new Plane(grey.getWidth(), grey.getHeight());
    grey.getSamples(0, 0, plane.width, plane.height, 0, plane.pixels);
    return plane;
  }

  float get(int x, int y) {
    return pixels[y * width + x];
  }

  void add(int x, int y, double value) {
    pixels[y * width + x] += (float) value;
  }

  void add(Plane other, double factor) {
    for (int i = 0; i < pixels.length; i++) {
      pixels[i] += (float) (factor * other.pixels[i]);
    }
  }

  /** Interpolates between the four nearest pixels. Outside the image there is NaN. */
  double at(double x, double y) {
    if (x < 0 || y < 0 || x >= width - 1 || y >= height - 1) {
      return Double.NaN;
    }
    int left = (int) x;
    int top = (int) y;
    double across = x - left;
    double upper = get(left, top) * (1 - across) + get(left + 1, top) * across;
    double lower = get(left, top + 1) * (1 - across) + get(left + 1, top + 1) * across;
    return upper + (lower - upper) * (y - top);
  }

  /** Refines a local maximum by a parabola each way. It is not at the edge. */
  Point summit(int x, int y) {
    return new Point(
        x + vertex(get(x - 1, y), get(x, y), get(x + 1, y)),
        y + vertex(get(x, y - 1), get(x, y), get(x, y + 1)));
  }

  private static double vertex(double before, double peak, double after) {
    double curvature = before - 2 * peak + after;
    return curvature < 0 ? Math.max(-0.5, Math.min(0.5, (before - after) / (2 * curvature))) : 0;
  }

  /**
   * Estimates the standard deviation of a pixel from second differences, in which smooth light
   * cancels out. It is never less than that of rounding to whole counts.
   */
  double noise() {
    int stride = Math.max(1, pixels.length / NOISE_SAMPLES) | 1;
    double[] bends =
        IntStream.iterate(1, i -> i < pixels.length - 1, i -> i + stride)
            .mapToDouble(i -> Math.abs(pixels[i - 1] - 2 * pixels[i] + pixels[i + 1]))
            .sorted()
            .toArray();
    return Math.max(1 / Math.sqrt(12), bends[bends.length / 2] / MEDIAN_DEVIATION / Math.sqrt(6));
  }

  /** Convolves both ways with a symmetric kernel of odd length. Edges repeat. */
  Plane blur(float[] kernel) {
    int radius = kernel.length / 2;
    Plane blurred = new Plane(width, height);
    float[] row = new float[width + 2 * radius];
    for (int y = 0; y < height; y++) {
      Arrays.fill(row, 0);
      for (int k = 0; k < kernel.length; k++) {
        int source = Math.max(0, Math.min(height - 1, y + k - radius)) * width;
        accumulate(pixels, source, kernel[k], row, radius);
      }
      Arrays.fill(row, 0, radius, row[radius]);
      Arrays.fill(row, radius + width, row.length, row[radius + width - 1]);
      for (int k = 0; k < kernel.length; k++) {
        accumulate(row, k, kernel[k], blurred.pixels, y * width);
      }
    }
    return blurred;
  }

  private void accumulate(float[] source, int from, float weight, float[] target, int to) {
    for (int x = 0; x < width; x++) {
      target[to + x] += weight * source[from + x];
    }
  }
}
