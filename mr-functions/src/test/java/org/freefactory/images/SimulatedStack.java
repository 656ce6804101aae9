package org.freefactory.images;

import static java.util.stream.Collectors.joining;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;

/**
 * The images of a sequencer, made from known reads. Spots differ in brightness and fade, the field
 * drifts, the channels differ threefold in gain and leak into each other, the background slopes,
 * and there is shot and read noise.
 */
public final class SimulatedStack {
  public static final int WIDTH = 200;
  public static final int HEIGHT = 160;

  private static final double SPOT_DEVIATION = 1.2;
  private static final double CLOSEST = 4;
  private static final double DRIFT = 4;
  private static final int MARGIN = 7;
  private static final double[] GAINS = {1, 0.5, 1.5, 0.8};
  private static final double LEAK = 0.25;

  private record Spot(double x, double y, double brightness, String bases) {}

  private final Random random;
  private final List<Spot> spots = new ArrayList<>();
  private final List<short[]> frames = new ArrayList<>();

  /**
   * Draws the stack.
   *
   * @param brightness the peak of an average spot, in photons over a background of about 300
   */
  public SimulatedStack(long seed, int spotCount, int cycles, double brightness) {
    random = new Random(seed);
    while (spots.size() < spotCount) {
      double x = random.nextDouble(MARGIN, WIDTH - MARGIN);
      double y = random.nextDouble(MARGIN, HEIGHT - MARGIN);
      if (spots.stream().allMatch(other -> Math.hypot(other.x - x, other.y - y) >= CLOSEST)) {
        String bases =
            random.ints(cycles, 0, 4).mapToObj(i -> "ACGT".substring(i, i + 1)).collect(joining());
        spots.add(new Spot(x, y, brightness * random.nextDouble(0.6, 1.4), bases));
      }
    }
    for (int cycle = 0; cycle < cycles; cycle++) {
      double right = cycle == 0 ? 0 : random.nextDouble(-DRIFT, DRIFT);
      double down = cycle == 0 ? 0 : random.nextDouble(-DRIFT, DRIFT);
      for (int channel = 0; channel < 4; channel++) {
        frames.add(expose(photons(cycle, channel, right, down), GAINS[channel]));
      }
    }
  }

  private double[] photons(int cycle, int channel, double right, double down) {
    double[] photons = new double[WIDTH * HEIGHT];
    Arrays.setAll(photons, i -> 200 + 150.0 * (i % WIDTH) / WIDTH + 50.0 * i / photons.length);
    for (Spot spot : spots) {
      int base = "ACGT".indexOf(spot.bases.charAt(cycle));
      double share = base == channel ? 1 : (base ^ 1) == channel ? LEAK : 0;
      double peak = share * spot.brightness * Math.pow(0.99, cycle);
      double centreX = spot.x + right;
      double centreY = spot.y + down;
      for (int y = Math.max(0, (int) centreY - 5); y < Math.min(HEIGHT, centreY + 6); y++) {
        for (int x = Math.max(0, (int) centreX - 5); x < Math.min(WIDTH, centreX + 6); x++) {
          double distance = Math.hypot(x - centreX, y - centreY) / SPOT_DEVIATION;
          photons[y * WIDTH + x] += peak * Math.exp(-distance * distance / 2);
        }
      }
    }
    return photons;
  }

  private short[] expose(double[] photons, double gain) {
    short[] pixels = new short[photons.length];
    for (int i = 0; i < pixels.length; i++) {
      double light = photons[i] + Math.sqrt(photons[i]) * random.nextGaussian();
      pixels[i] = (short) Math.round(32_500 + gain * light + 8 * random.nextGaussian());
    }
    return pixels;
  }

  /** Returns the images by name, as c1_A up to c10_T, in little-endian raw form. */
  public Map<String, byte[]> raw() {
    Map<String, byte[]> files = new LinkedHashMap<>();
    for (int frame = 0; frame < frames.size(); frame++) {
      ByteBuffer bytes = ByteBuffer.allocate(2 * WIDTH * HEIGHT).order(ByteOrder.LITTLE_ENDIAN);
      bytes.asShortBuffer().put(frames.get(frame));
      files.put("c" + (frame / 4 + 1) + "_" + "ACGT".charAt(frame % 4), bytes.array());
    }
    return files;
  }

  /** A base of the truth or of the result, and its quality. */
  public record Call(boolean right, int quality) {}

  /**
   * Compares reads with the truth. A spot without a read is all wrong, as is a read without one.
   */
  public List<Call> judge(String fastq) {
    List<String> lines = fastq.lines().toList();
    Set<Spot> unread = new HashSet<>(spots);
    List<Call> calls = new ArrayList<>();
    for (int line = 0; line < lines.size(); line += 4) {
      String[] name = lines.get(line).split(":");
      double x = Double.parseDouble(name[name.length - 2]);
      double y = Double.parseDouble(name[name.length - 1]);
      Optional<Spot> spot =
          unread.stream().filter(near -> Math.hypot(near.x - x, near.y - y) < 1.5).findAny();
      spot.ifPresent(unread::remove);
      for (int cycle = 0; cycle < frames.size() / 4; cycle++) {
        boolean right =
            spot.isPresent() && spot.get().bases.charAt(cycle) == lines.get(line + 1).charAt(cycle);
        calls.add(new Call(right, lines.get(line + 3).charAt(cycle) - 33));
      }
    }
    calls.addAll(Collections.nCopies(unread.size() * frames.size() / 4, new Call(false, 0)));
    return calls;
  }

  public static double shareRight(List<Call> calls) {
    return calls.stream().mapToInt(call -> call.right() ? 1 : 0).average().orElseThrow();
  }
}
