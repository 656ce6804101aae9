package org.freefactory.basecall;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Keeps what is as wide as a spot: it smooths the noise away, and takes the background off. */
final class SpotFilter {
  /** A Gaussian's full width at half maximum, in standard deviations. */
  private static final double HALF_MAXIMUM = 2.355;

  /** Narrower than the spot: a little more noise, and much less light from its neighbours. */
  private static final double NARROWING = 0.6;

  private final float[] narrow;
  private final float[] wide;

  SpotFilter(int spotWidth) {
    double deviation = NARROWING * spotWidth / HALF_MAXIMUM;
    int radius = (int) Math.ceil(2.5 * deviation);
    double[] bell =
        IntStream.rangeClosed(-radius, radius)
            .mapToDouble(x -> StrictMath.exp(-x * x / (2 * deviation * deviation)))
            .toArray();
    double sum = DoubleStream.of(bell).sum();
    narrow = new float[bell.length];
    for (int i = 0; i < bell.length; i++) {
      narrow[i] = (float) (bell[i] / sum);
    }
    wide = new float[6 * spotWidth + 1];
    Arrays.fill(wide, 1f / wide.length);
  }

  Plane apply(Plane image) {
    Plane spots = image.blur(narrow);
    spots.add(image.blur(wide), -1);
    return spots;
  }

  /** The standard deviation that is left of an image's noise. */
  double noiseAfter(Plane image) {
    return image.noise()
        * IntStream.range(0, narrow.length).mapToDouble(i -> narrow[i] * narrow[i]).sum();
  }
}
