package org.freefactory.basecall;

import java.awt.image.Raster;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.freefactory.images.Images;
import org.freefactory.records.Malformed;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/**
 * The images of one field: four channels for each cycle. They are read twice, one at a time: first
 * to register the cycles and find the spots, and then to measure those.
 */
public final class Stack {
  public static final int CHANNELS = 4;

  private static final int SMALLEST_SIDE = 32;

  private final List<InputFile> frames;
  private final Images images;
  private final SpotFilter filter;
  private final int width;
  private final int height;

  /** Takes the frames by cycle, and then by channel. */
  public Stack(List<InputFile> frames, Images images, int spotWidth) throws IOException {
    this.frames = frames;
    this.images = images;
    filter = new SpotFilter(spotWidth);
    Raster first = images.readGrey(frames.get(0));
    width = first.getWidth();
    height = first.getHeight();
    if (Math.min(width, height) < SMALLEST_SIDE) {
      throw Malformed.at(
          frames.get(0).path(), 0, "the image is not " + SMALLEST_SIDE + " pixels each way");
    }
  }

  /**
   * Returns a read for each spot. A base is N where its spot has drifted out of the image, or its
   * cycle does not match the first.
   *
   * @param letters the base of each channel
   * @throws PermanentFailureException if there are spots, but no later cycle matches the first
   */
  public List<Read> call(String letters, PrintStream log) throws IOException, InterruptedException {
    int cycles = frames.size() / CHANNELS;
    Template template = new Template(width, height);
    Plane first = combined(0);
    template.add(first, Point.ORIGIN);
    Registration registration = new Registration(first);
    Map<Integer, Point> shifts = new TreeMap<>(Map.of(0, Point.ORIGIN));
    boolean unmatchedSpots = cycles > 1 && hasSpots(first);
    for (int cycle = 1; cycle < cycles; cycle++) {
      Plane image = combined(cycle);
      Optional<Point> shift = registration.shiftOf(image);
      if (shift.isPresent()) {
        shifts.put(cycle, shift.get());
        template.add(image, shift.get());
      } else {
        log.println("Cycle " + (cycle + 1) + " does not match the first, so its bases are N");
        unmatchedSpots = unmatchedSpots || hasSpots(image);
      }
    }
    if (shifts.size() == 1 && unmatchedSpots) {
      throw new PermanentFailureException(
          "No cycle matches the first, which begins with " + Printable.of(frames.get(0).path()));
    }
    List<Point> spots = template.spots();
    log.println(spots.size() + " spots in " + cycles + " cycles");
    Calls calls = new Calls(measure(spots, shifts), letters);
    return IntStream.range(0, spots.size())
        .mapToObj(spot -> calls.read(spot, spots.get(spot)))
        .toList();
  }

  private boolean hasSpots(Plane cycle) {
    Template alone = new Template(width, height);
    alone.add(cycle, Point.ORIGIN);
    return !alone.spots().isEmpty();
  }

  /** Sums a cycle's channels, so that the noise has a standard deviation of one. */
  private Plane combined(int cycle) throws IOException, InterruptedException {
    Plane sum = new Plane(width, height);
    for (int channel = 0; channel < CHANNELS; channel++) {
      Plane image = read(cycle, channel);
      sum.add(filter.apply(image), 1 / (filter.noiseAfter(image) * Math.sqrt(CHANNELS)));
    }
    return sum;
  }

  private Intensities measure(List<Point> spots, Map<Integer, Point> shifts)
      throws IOException, InterruptedException {
    Intensities intensities = new Intensities(spots.size(), frames.size() / CHANNELS);
    for (Map.Entry<Integer, Point> cycle : shifts.entrySet()) {
      for (int channel = 0; channel < CHANNELS; channel++) {
        Plane image = filter.apply(read(cycle.getKey(), channel));
        for (int spot = 0; spot < spots.size(); spot++) {
          Point place = spots.get(spot).plus(cycle.getValue());
          intensities.set(spot, cycle.getKey(), channel, image.at(place.x(), place.y()));
        }
      }
    }
    return intensities;
  }

  private Plane read(int cycle, int channel) throws IOException, InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    InputFile frame = frames.get(cycle * CHANNELS + channel);
    Raster image = images.readGrey(frame);
    if (image.getWidth() != width || image.getHeight() != height) {
      throw Malformed.at(
          frame.path(),
          0,
          "the image has %s by %s pixels, and the first of its stack %s by %s"
              .formatted(image.getWidth(), image.getHeight(), width, height));
    }
    return Plane.of(image);
  }
}
