package org.freefactory.basecall;

import java.util.ArrayList;
import java.util.List;

/** The sum of the registered cycles, in which every spot shines whatever its bases. */
final class Template {
  /** Standard deviations of the noise. */
  private static final double BRIGHT = 6;

  private final Plane sum;
  private final Plane cycles;

  Template(int width, int height) {
    sum = new Plane(width, height);
    cycles = new Plane(width, height);
  }

  /** Adds a cycle whose noise has a standard deviation of one. */
  void add(Plane cycle, Point shift) {
    for (int y = 0; y < sum.height; y++) {
      for (int x = 0; x < sum.width; x++) {
        double value = cycle.at(x + shift.x(), y + shift.y());
        if (!Double.isNaN(value)) {
          sum.add(x, y, value);
          cycles.add(x, y, 1);
        }
      }
    }
  }

  /** Returns the bright local maxima, row by row. */
  List<Point> spots() {
    Plane mean = new Plane(sum.width, sum.height);
    for (int y = 0; y < sum.height; y++) {
      for (int x = 0; x < sum.width; x++) {
        mean.add(x, y, sum.get(x, y) / Math.max(1, cycles.get(x, y)));
      }
    }
    List<Point> spots = new ArrayList<>();
    for (int y = 1; y < sum.height - 1; y++) {
      for (int x = 1; x < sum.width - 1; x++) {
        if (sum.get(x, y) > BRIGHT * Math.sqrt(cycles.get(x, y)) && isMaximum(mean, x, y)) {
          spots.add(mean.summit(x, y));
        }
      }
    }
    return spots;
  }

  /** Of equal neighbours, the first counts. */
  private static boolean isMaximum(Plane plane, int x, int y) {
    float value = plane.get(x, y);
    for (int place = 0; place < 9; place++) {
      float neighbour = plane.get(x + place % 3 - 1, y + place / 3 - 1);
      if (neighbour > value || (neighbour == value && place < 4)) {
        return false;
      }
    }
    return true;
  }
}
