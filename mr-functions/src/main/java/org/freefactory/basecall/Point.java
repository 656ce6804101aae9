package org.freefactory.basecall;

/** A place in an image, or a shift, in pixels. */
record Point(double x, double y) {
  static final Point ORIGIN = new Point(0, 0);

  Point plus(Point shift) {
    return new Point(x + shift.x, y + shift.y);
  }
}
