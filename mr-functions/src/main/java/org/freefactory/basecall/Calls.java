package org.freefactory.basecall;

import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Calls the strongest base of each cycle. Its quality is the chance that noise, as large as this
 * spot shows in its other bases, gave that lead over a true base of this spot's brightness.
 */
final class Calls {
  private static final int PHRED_ZERO = 33;
  private static final int BEST_QUALITY = 40;

  private final Intensities intensities;
  private final String letters;
  private final Dyes dyes;

  Calls(Intensities intensities, String letters) {
    this.intensities = intensities;
    this.letters = letters;
    dyes = Dyes.learn(intensities);
  }

  Read read(int spot, Point place) {
    List<Optional<double[]>> cycles =
        IntStream.range(0, intensities.cycles())
            .mapToObj(cycle -> intensities.get(spot, cycle).map(dyes::unmix))
            .toList();
    List<double[]> seen = cycles.stream().flatMap(Optional::stream).toList();
    double brightness =
        seen.stream().mapToDouble(bases -> bases[Dyes.strongest(bases)]).average().orElse(0);
    double variance = seen.stream().mapToDouble(Calls::varianceOfTheRest).average().orElse(0);
    StringBuilder bases = new StringBuilder();
    StringBuilder qualities = new StringBuilder();
    for (Optional<double[]> cycle : cycles) {
      bases.append(cycle.map(light -> letters.charAt(Dyes.strongest(light))).orElse('N'));
      int quality = cycle.map(light -> quality(light, brightness, variance)).orElse(0);
      qualities.append((char) (PHRED_ZERO + quality));
    }
    return new Read(
        Math.round(place.x()), Math.round(place.y()), bases.toString(), qualities.toString());
  }

  private static double varianceOfTheRest(double[] bases) {
    double strongest = bases[Dyes.strongest(bases)];
    double squares = DoubleStream.of(bases).map(base -> base * base).sum();
    return (squares - strongest * strongest) / (bases.length - 1);
  }

  private static int quality(double[] bases, double brightness, double variance) {
    int called = Dyes.strongest(bases);
    double sharpness =
        Math.max(0, Math.min(brightness, bases[called]))
            / Math.max(1e-9, Math.max(variance, varianceOfTheRest(bases)));
    double odds =
        IntStream.range(0, bases.length)
            .filter(base -> base != called)
            .mapToDouble(base -> StrictMath.exp(sharpness * (bases[base] - bases[called])))
            .sum();
    return (int) Math.min(BEST_QUALITY, -10 * StrictMath.log10(odds / (1 + odds)));
  }
}
