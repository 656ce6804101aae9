package org.freefactory.images;

import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.util.Locale;
import java.util.Optional;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;

/**
 * One image of a file, to be looked at. Unlike {@link Images}, this takes any kind of pixel.
 *
 * @param count how many images the file has
 */
public record Frame(BufferedImage image, int count) {
  /**
   * Decodes an image, unless its header shows it to be too large.
   *
   * @param raw of a raw image. Without a width, a square one is recognised
   * @param mostSamples pixels times channels
   * @throws IOException with the reason, if the file cannot be shown
   */
  public static Frame read(byte[] file, String name, int index, RawLayout raw, long mostSamples)
      throws IOException {
    if (ImageFormat.byName(name).equals(Optional.of(ImageFormat.RAW))) {
      checkSize((double) file.length / Short.BYTES, mostSamples);
      int side = (int) Math.sqrt(file.length / 2.0);
      if (raw.width() == 0 && (side == 0 || 2L * side * side != file.length)) {
        throw new IOException("A raw image that is not square needs its width");
      }
      return new Frame(
          (raw.width() == 0 ? new RawLayout(side, raw.order()) : raw).decode(file, name), 1);
    }
    ImageFormat format =
        ImageFormat.byContent(file)
            .orElseThrow(
                () -> new IOException("It does not begin as a TIFF, PNG or JPEG 2000 image does"));
    if (format == ImageFormat.JP2) {
      checkSize(Damage.samplesInJpeg2000(file, name), mostSamples);
    }
    ImageReader reader = format.newReader();
    try (ImageInputStream in = new ByteArrayImageInputStream(file)) {
      reader.setInput(in, false, true);
      int count = reader.getNumImages(true);
      if (index >= count) {
        throw new IOException("The file ends with image " + count);
      }
      double pixels =
          Math.max(
              (double) reader.getWidth(index) * reader.getHeight(index),
              (double) reader.getTileWidth(index) * reader.getTileHeight(index));
      checkSize(pixels * reader.getRawImageType(index).getNumBands(), mostSamples);
      return new Frame(reader.read(index), count);
    } catch (VirtualMachineError | LinkageError e) {
      throw e;
    } catch (RuntimeException | Error e) {
      // JJ2000 reports a bad packet as a plain Error.
      throw new IOException("The " + format + " image is damaged or cut short", e);
    } finally {
      reader.dispose();
    }
  }

  private static void checkSize(double samples, long most) throws IOException {
    if (samples > most) {
      throw new IOException(
          String.format(
              Locale.ROOT,
              "The image is too large to show: it has %,.0f samples, and %,d is the most",
              samples,
              most));
    }
  }
}
