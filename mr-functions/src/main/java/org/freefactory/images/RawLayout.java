package org.freefactory.images;

import java.awt.image.BufferedImage;
import java.awt.image.DataBufferUShort;
import java.awt.image.Raster;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.freefactory.records.Malformed;
import org.freefactory.step.PermanentFailureException;

/**
 * What a raw image does not say about itself.
 *
 * @param width 0 if it is not known
 */
public record RawLayout(int width, ByteOrder order) {
  BufferedImage decode(byte[] file, String path) throws PermanentFailureException {
    if (width == 0) {
      throw Malformed.at(
          path,
          0,
          "it is not a TIFF, PNG or JPEG 2000 image. Give -k width=PIXELS if it is a raw one, or"
              + " leave it out with -k glob=PATTERN");
    }
    int row = width * Short.BYTES;
    int rest = file.length % row;
    if (rest > 0 || file.length == 0) {
      throw Malformed.at(
          path,
          file.length - rest,
          "the raw image's last row has " + rest + " of its " + row + " bytes");
    }
    BufferedImage image =
        new BufferedImage(width, file.length / row, BufferedImage.TYPE_USHORT_GRAY);
    short[] pixels = ((DataBufferUShort) image.getRaster().getDataBuffer()).getData();
    ByteBuffer.wrap(file).order(order).asShortBuffer().get(pixels);
    return image;
  }

  void encode(Raster grey, OutputStream out) throws IOException {
    ByteBuffer row = ByteBuffer.allocate(grey.getWidth() * Short.BYTES).order(order);
    int[] pixels = new int[grey.getWidth()];
    for (int y = 0; y < grey.getHeight(); y++) {
      row.clear();
      for (int pixel : grey.getSamples(0, y, pixels.length, 1, 0, pixels)) {
        row.putShort((short) pixel);
      }
      out.write(row.array());
    }
  }
}
