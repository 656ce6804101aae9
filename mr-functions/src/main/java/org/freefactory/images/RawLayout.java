package org.freefactory.images;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.freefactory.images.PixelLayout.Alpha;
import org.freefactory.images.PixelLayout.Colours;
import org.freefactory.records.Malformed;
import org.freefactory.step.PermanentFailureException;

/**
 * What a raw image does not say about itself.
 *
 * @param width 0 if it is not known
 */
public record RawLayout(int width, ByteOrder order) {
  Pixels decode(byte[] file, String path) throws PermanentFailureException {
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
    Pixels pixels =
        new Pixels(
            PixelLayout.unsigned(
                width, file.length / row, 1, Short.SIZE, Colours.GREY, Alpha.NONE));
    ByteBuffer.wrap(pixels.bytes())
        .asShortBuffer()
        .put(ByteBuffer.wrap(file).order(order).asShortBuffer());
    return pixels;
  }

  /** Takes one channel of 16 bits. */
  byte[] encode(Pixels pixels) {
    ByteBuffer file = ByteBuffer.allocate(pixels.bytes().length).order(order);
    file.asShortBuffer().put(ByteBuffer.wrap(pixels.bytes()).asShortBuffer());
    return file.array();
  }

  ImageFile open(EncodedImage file) {
    return new ImageFile() {
      @Override
      public Pixels pixels() throws PermanentFailureException {
        return decode(file.bytes(), file.path());
      }

      @Override
      public Metadata metadata() {
        return Metadata.NONE;
      }

      @Override
      public boolean isAlready(ImageFormat format) {
        return false;
      }
    };
  }
}
