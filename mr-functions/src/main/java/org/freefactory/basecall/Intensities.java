package org.freefactory.basecall;

import static org.freefactory.basecall.Stack.CHANNELS;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The light of each spot, in each channel of each cycle in which it was seen. */
final class Intensities {
  private final int spots;

  /** By cycle, and then by spot and channel. NaN where the spot was not seen. */
  private final float[][] light;

  Intensities(int spots, int cycles) {
    this.spots = spots;
    light = new float[cycles][spots * CHANNELS];
    Stream.of(light).forEach(cycle -> Arrays.fill(cycle, Float.NaN));
  }

  int cycles() {
    return light.length;
  }

  void set(int spot, int cycle, int channel, double value) {
    light[cycle][spot * CHANNELS + channel] = (float) value;
  }

  Optional<double[]> get(int spot, int cycle) {
    double[] channels = new double[CHANNELS];
    Arrays.setAll(channels, channel -> light[cycle][spot * CHANNELS + channel]);
    return Double.isNaN(channels[0]) ? Optional.empty() : Optional.of(channels);
  }

  /** Returns about so many sets of channels, or all, from spots all over the image. */
  List<double[]> sample(int count) {
    long all = (long) spots * cycles();
    long taken = Math.min(all, count);
    return LongStream.range(0, taken)
        .map(i -> i * all / taken)
        .mapToObj(place -> get((int) (place % spots), (int) (place / spots)))
        .flatMap(Optional::stream)
        .toList();
  }
}
