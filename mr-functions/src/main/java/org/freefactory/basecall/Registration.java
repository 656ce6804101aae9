package org.freefactory.basecall;

import java.util.Optional;
import org.apache.commons.math3.transform.DftNormalization;
import org.apache.commons.math3.transform.FastFourierTransformer;
import org.apache.commons.math3.transform.TransformType;

/** Finds how far images have drifted from a reference, by correlating their middles. */
final class Registration {
  private static final int LARGEST_WINDOW = 512;

  /** Standard deviations. Unrelated images peak at about five. */
  private static final double SIGNIFICANT = 7;

  private final int size;
  private final double[][][] reference;

  Registration(Plane reference) {
    int longer = Math.max(reference.width, reference.height);
    size = Math.min(LARGEST_WINDOW, Integer.highestOneBit(2 * longer - 1));
    this.reference = spectrum(reference);
  }

  /** Returns where the reference's origin is in the image, or nothing if they do not match. */
  Optional<Point> shiftOf(Plane image) {
    double[][][] product = spectrum(image);
    for (int row = 0; row < size; row++) {
      double[] real = product[row][0];
      double[] imaginary = product[row][1];
      for (int i = 0; i < size; i++) {
        double re = reference[row][0][i];
        double im = reference[row][1][i];
        double realPart = real[i] * re + imaginary[i] * im;
        imaginary[i] = imaginary[i] * re - real[i] * im;
        real[i] = realPart;
      }
    }
    return peak(transform(product, TransformType.INVERSE));
  }

  private Optional<Point> peak(double[][][] wrapped) {
    int middle = size / 2;
    Plane correlation = new Plane(size, size);
    double squares = 0;
    int bestX = middle;
    int bestY = middle;
    double best = 0;
    for (int y = 0; y < size; y++) {
      for (int x = 0; x < size; x++) {
        double value = wrapped[(y + middle) % size][0][(x + middle) % size];
        correlation.add(x, y, value);
        squares += value * value;
        if (value > best && Math.max(Math.abs(x - middle), Math.abs(y - middle)) <= size / 4) {
          best = value;
          bestX = x;
          bestY = y;
        }
      }
    }
    return best > SIGNIFICANT * Math.sqrt(squares) / size
        ? Optional.of(correlation.summit(bestX, bestY).plus(new Point(-middle, -middle)))
        : Optional.empty();
  }

  /** Rows of real and imaginary parts. Roots keep a few bright specks from deciding the match. */
  private double[][][] spectrum(Plane image) {
    double[][][] rows = new double[size][2][size];
    int left = Math.max(0, (image.width - size) / 2);
    int top = Math.max(0, (image.height - size) / 2);
    for (int y = 0; y < Math.min(size, image.height); y++) {
      for (int x = 0; x < Math.min(size, image.width); x++) {
        double value = image.get(left + x, top + y);
        rows[y][0][x] = Math.copySign(Math.sqrt(Math.abs(value)), value);
      }
    }
    double[][][] spectrum = transform(rows, TransformType.FORWARD);
    // Without the mean, the correlation is around zero where nothing matches.
    spectrum[0][0][0] = 0;
    return spectrum;
  }

  /** The result is transposed, so the inverse turns it back. */
  private double[][][] transform(double[][][] rows, TransformType direction) {
    double[][][] columns = new double[size][2][size];
    for (int y = 0; y < size; y++) {
      FastFourierTransformer.transformInPlace(rows[y], DftNormalization.STANDARD, direction);
      for (int x = 0; x < size; x++) {
        columns[x][0][y] = rows[y][0][x];
        columns[x][1][y] = rows[y][1][x];
      }
    }
    for (double[][] column : columns) {
      FastFourierTransformer.transformInPlace(column, DftNormalization.STANDARD, direction);
    }
    return columns;
  }
}
