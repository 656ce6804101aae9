package org.freefactory.images;

import java.util.List;

/**
 * What the samples of an image are, and what they mean.
 *
 * @param channels the colours first, and then any others
 * @param alpha the meaning of the first channel after the colours
 * @param palette as in TIFF: all reds, then all greens, then all blues, of 16 bits each
 * @param orientation as in TIFF, where 1 means that rows run from the top left
 */
record PixelLayout(
    int width,
    int height,
    int channels,
    int bits,
    SampleType type,
    Colours colours,
    Alpha alpha,
    List<Integer> palette,
    int orientation) {

  enum SampleType {
    UNSIGNED("unsigned", 1),
    SIGNED("signed", 2),
    FLOAT("floating-point", 3),
    UNTYPED("untyped", 4);

    final String label;
    final int tiffCode;

    SampleType(String label, int tiffCode) {
      this.label = label;
      this.tiffCode = tiffCode;
    }
  }

  enum Colours {
    WHITE_IS_ZERO("grey with white as zero", 1, 0),
    GREY("grey", 1, 1),
    RGB("RGB", 3, 2),
    PALETTE("in the colours of a palette", 1, 3),
    CMYK("in inks, such as CMYK", 1, 5),
    YCBCR("YCbCr", 1, 6),
    LAB("L*a*b*", 1, 8, 9, 10),
    OTHER("a mask, a sensor's mosaic or in a colour space of its own", 1);

    final String label;
    final int leastChannels;

    @SuppressWarnings("ImmutableEnumChecker") // It is made by List.of.
    final List<Integer> tiffCodes;

    Colours(String label, int leastChannels, Integer... tiffCodes) {
      this.label = label;
      this.leastChannels = leastChannels;
      this.tiffCodes = List.of(tiffCodes);
    }
  }

  enum Alpha {
    NONE,
    PREMULTIPLIED,
    STRAIGHT,
    /** There is no alpha channel, but some values stand for transparent pixels. */
    KEYED
  }

  static PixelLayout unsigned(
      int width, int height, int channels, int bits, Colours colours, Alpha alpha) {
    return new PixelLayout(
        width, height, channels, bits, SampleType.UNSIGNED, colours, alpha, List.of(), 1);
  }

  PixelLayout withBits(int other) {
    return new PixelLayout(
        width, height, channels, other, type, colours, alpha, palette, orientation);
  }

  PixelLayout withPalette(List<Integer> other) {
    return new PixelLayout(width, height, channels, bits, type, colours, alpha, other, orientation);
  }

  /** Counts the channels that are neither colour nor alpha, as those of a microscope's dyes. */
  int extraChannels() {
    boolean hasAlpha = alpha == Alpha.STRAIGHT || alpha == Alpha.PREMULTIPLIED;
    return channels - colours.leastChannels - (hasAlpha ? 1 : 0);
  }

  /** Whether every sample is a whole number from 0 to 65,535. */
  boolean fitsUnsignedShort() {
    return type == SampleType.UNSIGNED && bits <= Short.SIZE;
  }

  long rowBytes() {
    return ((long) width * channels * bits + 7) / Byte.SIZE;
  }
}
