package org.freefactory.images;

import java.awt.Transparency;
import java.awt.color.ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.awt.image.DataBuffer;
import java.awt.image.WritableRaster;
import java.util.Arrays;
import java.util.Set;
import org.freefactory.images.PixelLayout.Colours;

/** Turns {@link Pixels} into the JDK's images, which are grey or RGB and have black as zero. */
final class BufferedImages {
  private BufferedImages() {}

  /**
   * Returns the colours of an image, or one of its other channels as grey. Unsigned samples of up
   * to 16 bits keep their values and their depth, and others become floats.
   *
   * @param channel 0 for the colours
   */
  static BufferedImage of(Pixels pixels, int channel) {
    PixelLayout layout = pixels.layout();
    Colours colours = channel == 0 ? layout.colours() : Colours.GREY;
    boolean palette = colours == Colours.PALETTE;
    int bands = palette || colours == Colours.RGB ? 3 : 1;
    boolean whole = palette || layout.fitsUnsignedShort();
    int[] depths = new int[bands];
    Arrays.fill(depths, palette ? Short.SIZE : whole ? layout.bits() : Float.SIZE);
    ColorModel model =
        new ComponentColorModel(
            ColorSpace.getInstance(bands == 1 ? ColorSpace.CS_GRAY : ColorSpace.CS_sRGB),
            depths,
            false,
            false,
            Transparency.OPAQUE,
            !whole
                ? DataBuffer.TYPE_FLOAT
                : depths[0] > Byte.SIZE ? DataBuffer.TYPE_USHORT : DataBuffer.TYPE_BYTE);
    WritableRaster raster = model.createCompatibleWritableRaster(layout.width(), layout.height());
    float white = whole ? (1 << layout.bits()) - 1 : 0;
    float[] row = new float[layout.width() * bands];
    for (int y = 0; y < layout.height(); y++) {
      for (int x = 0, i = 0; x < layout.width(); x++) {
        for (int band = 0; band < bands; band++, i++) {
          long bits = pixels.get(y, x * layout.channels() + channel + (palette ? 0 : band));
          float value =
              palette
                  ? layout.palette().get((band << layout.bits()) + (int) bits)
                  : value(bits, layout);
          row[i] = colours == Colours.WHITE_IS_ZERO ? white - value : value;
        }
      }
      raster.setPixels(0, y, layout.width(), 1, row);
    }
    return new BufferedImage(model, raster, false, null);
  }

  private static float value(long bits, PixelLayout layout) {
    int spare = Long.SIZE - layout.bits();
    return switch (layout.type()) {
      case UNSIGNED, UNTYPED -> bits < 0 ? (bits >>> 1) * 2f : (float) bits;
      case SIGNED -> (float) (bits << spare >> spare);
      case FLOAT ->
          switch (layout.bits()) {
            case Double.SIZE -> (float) Double.longBitsToDouble(bits);
            case Float.SIZE -> Float.intBitsToFloat((int) bits);
            default -> shortFloat(bits, layout.bits());
          };
    };
  }

  /** A float of 16 bits has 5 of exponent, and one of 24 has 7. */
  private static float shortFloat(long bits, int size) {
    int exponentBits = size == Short.SIZE ? 5 : 7;
    int fractionBits = size - 1 - exponentBits;
    int infinite = (1 << exponentBits) - 1;
    int exponent = (int) (bits >> fractionBits) & infinite;
    int fraction = (int) bits & ((1 << fractionBits) - 1);
    float magnitude =
        Math.scalb(
            (float) (exponent == 0 ? fraction : fraction | (1 << fractionBits)),
            Math.max(exponent, 1) - infinite / 2 - fractionBits);
    return exponent == infinite ? Float.NaN : bits >> (size - 1) == 0 ? magnitude : -magnitude;
  }

  /** Applies a TIFF orientation. From 5 on, the stored rows are the picture's columns. */
  static BufferedImage upright(BufferedImage image, int orientation) {
    if (orientation == 1) {
      return image;
    }
    boolean transposed = orientation >= 5;
    boolean fromRight = Set.of(2, 3, 6, 7).contains(orientation);
    boolean fromBottom = Set.of(3, 4, 7, 8).contains(orientation);
    int width = transposed ? image.getHeight() : image.getWidth();
    int height = transposed ? image.getWidth() : image.getHeight();
    WritableRaster turned = image.getRaster().createCompatibleWritableRaster(width, height);
    Object pixel = null;
    for (int y = 0; y < height; y++) {
      for (int x = 0; x < width; x++) {
        pixel = image.getRaster().getDataElements(transposed ? y : x, transposed ? x : y, pixel);
        turned.setDataElements(
            fromRight ? width - 1 - x : x, fromBottom ? height - 1 - y : y, pixel);
      }
    }
    return new BufferedImage(image.getColorModel(), turned, image.isAlphaPremultiplied(), null);
  }
}
