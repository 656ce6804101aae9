package org.freefactory.basecall;

import static java.util.stream.Collectors.groupingBy;
import static org.freefactory.basecall.Stack.CHANNELS;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.linear.DecompositionSolver;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;

/**
 * How each base shows in the four channels, learnt from the stack itself. Undoing that evens out
 * the channels' gains, and the light that one dye leaks into another's channel.
 */
final class Dyes {
  private static final int ROUNDS = 4;
  private static final int ENOUGH_SAMPLES = 50_000;

  /** No channel is taken to be dimmer, or the noise of an absent base would be called. */
  private static final double DIMMEST = 0.15;

  private final double[][] inverse;

  private Dyes(double[][] inverse) {
    this.inverse = inverse;
  }

  /** Starts from each channel's brightness, and then takes turns at calling and averaging. */
  static Dyes learn(Intensities intensities) {
    List<double[]> samples = intensities.sample(ENOUGH_SAMPLES);
    double[] gains = new double[CHANNELS];
    Arrays.setAll(gains, channel -> brightness(samples, channel));
    double floor = Math.max(1, DIMMEST * DoubleStream.of(gains).max().orElseThrow());
    Arrays.setAll(gains, channel -> Math.max(floor, gains[channel]));
    RealMatrix colours = MatrixUtils.createRealDiagonalMatrix(gains);
    Dyes dyes = new Dyes(MatrixUtils.inverse(colours).getData());
    for (int round = 0; round < ROUNDS; round++) {
      dyes.average(samples, colours);
      DecompositionSolver solver = new LUDecomposition(colours).getSolver();
      if (solver.isNonSingular()) {
        dyes = new Dyes(solver.getInverse().getData());
      }
    }
    return dyes;
  }

  private static double brightness(List<double[]> samples, int channel) {
    double[] sorted = samples.stream().mapToDouble(sample -> sample[channel]).sorted().toArray();
    return sorted.length == 0 ? 0 : sorted[sorted.length * 19 / 20];
  }

  /** Sets each base's column to the mean of its calls, unless it has too few to go by. */
  private void average(List<double[]> samples, RealMatrix colours) {
    Map<Integer, List<double[]>> calls =
        samples.stream().collect(groupingBy(sample -> strongest(unmix(sample))));
    calls.forEach(
        (base, called) -> {
          if (called.size() * 50 >= samples.size()) {
            for (int channel = 0; channel < CHANNELS; channel++) {
              int row = channel;
              colours.setEntry(
                  row,
                  base,
                  called.stream().mapToDouble(sample -> sample[row]).average().orElseThrow());
            }
          }
        });
  }

  /** Returns how much of each base there is in the channels' light; 1 is an average spot. */
  double[] unmix(double[] channels) {
    double[] bases = new double[CHANNELS];
    for (int base = 0; base < CHANNELS; base++) {
      for (int channel = 0; channel < CHANNELS; channel++) {
        bases[base] += inverse[base][channel] * channels[channel];
      }
    }
    return bases;
  }

  static int strongest(double[] bases) {
    int strongest = 0;
    for (int base = 1; base < bases.length; base++) {
      strongest = bases[base] > bases[strongest] ? base : strongest;
    }
    return strongest;
  }
}
