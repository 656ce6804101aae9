package org.freefactory.images;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.math3.fraction.BigFraction;

/** Pixels per unit, across and down. Without a unit it gives only the shape of a pixel. */
record Resolution(BigFraction x, BigFraction y, Unit unit) {
  enum Unit {
    NONE(1),
    INCH(2),
    CENTIMETRE(3);

    final int tiffCode;

    Unit(int tiffCode) {
      this.tiffCode = tiffCode;
    }
  }

  /** What writers record when they know nothing. */
  static final Resolution UNKNOWN = new Resolution(BigFraction.ONE, BigFraction.ONE, Unit.NONE);

  static Resolution perMetre(BigFraction x, BigFraction y) {
    return new Resolution(x.divide(100), y.divide(100), Unit.CENTIMETRE);
  }

  Map<String, Object> toJson() {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("x", x.doubleValue());
    json.put("y", y.doubleValue());
    json.put("unit", unit.name().toLowerCase(Locale.ROOT));
    json.put("exact", List.of(x.toString(), y.toString()));
    return json;
  }
}
