package org.freefactory.images;

import com.twelvemonkeys.imageio.plugins.tiff.TIFFImageWriterSpi;
import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.ComponentColorModel;
import java.awt.image.DataBuffer;
import java.awt.image.Raster;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Optional;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.ImageWriter;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.ImageOutputStream;
import javax.imageio.stream.MemoryCacheImageOutputStream;
import org.freefactory.records.Malformed;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/**
 * Reads and writes grey and RGB images of 8 or 16 bits. Anything that could not be kept exactly is
 * refused. Codecs are named, not looked up, so that the class path cannot change the bytes.
 */
public final class Images {
  /** Pixels times channels. */
  private static final long MOST_SAMPLES = 1 << 28;

  private static final long MOST_FILE_BYTES = 1 << 30;

  private final RawLayout raw;

  public Images(RawLayout raw) {
    this.raw = raw;
  }

  /**
   * Reads an image, in the format that its first bytes show.
   *
   * @throws PermanentFailureException with the path and an offset, if the fault is the file's
   */
  public BufferedImage read(InputFile file) throws IOException {
    String path = file.path();
    if (file.size() > MOST_FILE_BYTES) {
      throw Malformed.at(path, MOST_FILE_BYTES, "an image file may have 1 GiB at most");
    }
    byte[] bytes = new byte[(int) file.size()];
    try (InputStream in = file.open()) {
      in.readNBytes(bytes, 0, bytes.length);
    }
    Optional<ImageFormat> named = ImageFormat.byName(path);
    ImageFormat format = ImageFormat.byContent(bytes).orElse(ImageFormat.RAW);
    if (format == ImageFormat.RAW && named.orElse(format) != format) {
      throw Malformed.at(path, 0, "it does not begin as a " + named.get() + " image does");
    }
    // Raw pixels may look like a signature by chance.
    if (format == ImageFormat.RAW
        || (raw.width() > 0 && named.equals(Optional.of(ImageFormat.RAW)))) {
      return raw.decode(bytes, path);
    }
    if (format == ImageFormat.PNG) {
      Damage.checkPng(bytes, path);
    } else if (format == ImageFormat.JP2) {
      Damage.checkJpeg2000(bytes, path);
    }
    return decode(format, bytes, path);
  }

  private static BufferedImage decode(ImageFormat format, byte[] bytes, String path)
      throws IOException {
    ImageReader reader = format.newReader();
    try (ImageInputStream in = new ByteArrayImageInputStream(bytes)) {
      try {
        reader.setInput(in, false, true);
        checkKind(reader, path);
        if (format == ImageFormat.TIFF) {
          Damage.checkTiff(bytes, path);
        }
        return reader.read(0);
      } catch (PermanentFailureException | VirtualMachineError | LinkageError e) {
        throw e;
      } catch (IOException | RuntimeException | Error e) {
        // JJ2000 reports a bad packet as a plain Error.
        String detail = e.getMessage() == null ? "" : " (" + Printable.of(e.getMessage()) + ")";
        throw Malformed.at(
            path,
            Math.min(in.getStreamPosition(), bytes.length),
            "the " + format + " image is damaged or cut short" + detail);
      }
    } finally {
      reader.dispose();
    }
  }

  private static void checkKind(ImageReader reader, String path) throws IOException {
    ColorModel model = reader.getRawImageType(0).getColorModel();
    int type = model.getTransferType();
    int channels = model.getNumComponents();
    if (!(model instanceof ComponentColorModel)
        || (channels != 1 && channels != 3)
        || (type != DataBuffer.TYPE_BYTE && type != DataBuffer.TYPE_USHORT)) {
      throw Malformed.at(path, 0, "only grey and RGB images of unsigned 8 or 16 bits are read");
    }
    if ((long) reader.getWidth(0) * reader.getHeight(0) > MOST_SAMPLES / channels) {
      throw Malformed.at(
          path,
          0,
          "the image has %s by %s pixels, and %s samples is the most"
              .formatted(reader.getWidth(0), reader.getHeight(0), MOST_SAMPLES));
    }
    int pages = reader.getNumImages(true);
    if (pages != 1) {
      throw Malformed.at(path, 0, "the file has " + pages + " images, where one is expected");
    }
  }

  /** Reads an image that has one channel. */
  public Raster readGrey(InputFile file) throws IOException {
    Raster raster = read(file).getRaster();
    if (raster.getNumBands() != 1) {
      throw Malformed.at(file.path(), 0, "the image is in colour, where a grey one is needed");
    }
    return raster;
  }

  public void convert(InputFile file, ImageFormat format, OutputStream out) throws IOException {
    format.checkInstalled();
    switch (format) {
      case RAW -> raw.encode(readGrey(file), out);
      case TIFF -> write(new TIFFImageWriterSpi().createWriterInstance(), read(file), out);
      case PNG -> write(ImageIO.getImageWritersByFormatName("png").next(), read(file), out);
      case JP2 -> out.write(checkedJpeg2000(read(file), file.path()));
    }
  }

  private static void write(ImageWriter writer, BufferedImage image, OutputStream out)
      throws IOException {
    try (ImageOutputStream stream = new MemoryCacheImageOutputStream(out)) {
      writer.setOutput(stream);
      writer.write(image);
    } finally {
      writer.dispose();
    }
  }

  /** People delete the originals afterwards, and a wavelet's coefficients can overflow. */
  private static byte[] checkedJpeg2000(BufferedImage image, String path) throws IOException {
    byte[] encoded = LosslessJpeg2000.encode(image);
    Raster back = decode(ImageFormat.JP2, encoded, path).getRaster();
    int width = image.getWidth();
    for (int y = 0; y < image.getHeight(); y++) {
      int[] row = image.getRaster().getPixels(0, y, width, 1, (int[]) null);
      if (!Arrays.equals(row, back.getPixels(0, y, width, 1, (int[]) null))) {
        throw new PermanentFailureException(
            "JPEG 2000 did not keep row %s of %s exactly. Use -k to=png"
                .formatted(y, Printable.of(path)));
      }
    }
    return encoded;
  }
}
