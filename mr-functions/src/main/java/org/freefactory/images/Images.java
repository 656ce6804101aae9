package org.freefactory.images;

import java.awt.image.Raster;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import org.freefactory.records.Malformed;
import org.freefactory.step.InputFile;
import org.jspecify.annotations.Nullable;

/** Reads and converts the images of a step. Anything that could not be kept exactly is refused. */
public final class Images {
  /** Pixels times channels. */
  private static final long MOST_SAMPLES = 1 << 28;

  /**
   * The result of a conversion.
   *
   * @param metadata the content of the {@link MetadataFile}, if the image needs one
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Converted(byte[] image, Optional<byte[]> metadata) {}

  private final RawLayout raw;

  public Images(RawLayout raw) {
    this.raw = raw;
  }

  /**
   * Reads a file that has one image of one channel, and turns it upright.
   *
   * @throws PermanentFailureException with the path and an offset, if the fault is the file's
   */
  public Raster readGrey(InputFile input) throws IOException {
    EncodedImage source = load(input);
    ImageFile file = open(source);
    long count = file.distinctImageCount();
    if (count != 1) {
      throw source.refusal(0, "the file has " + count + " images, where one is expected");
    }
    Pixels pixels = file.pixels();
    Optional<String> misfit = Conversion.notPlainGrey(pixels.layout());
    if (misfit.isPresent()) {
      throw source.refusal(
          0, "the image " + misfit.get() + ", where unsigned grey of up to 16 bits is needed");
    }
    return BufferedImages.upright(BufferedImages.of(pixels, 0), pixels.layout().orientation())
        .getRaster();
  }

  /**
   * Converts a file, and checks the result by reading it back.
   *
   * @param earlier the metadata file that an earlier conversion left beside this one
   * @throws PermanentFailureException with the path, an offset and the cause, if the file is
   *     damaged or anything in it would be lost
   */
  public Converted convert(InputFile input, @Nullable InputFile earlier, ImageFormat format)
      throws IOException {
    format.checkInstalled();
    EncodedImage source = load(input);
    Conversion.Result result = new Conversion(source, format, raw.order()).run(open(source));
    return new Converted(
        result.image(),
        earlier == null && result.metadata().isEmpty()
            ? Optional.empty()
            : Optional.of(MetadataFile.encode(earlier, result.metadata())));
  }

  private static EncodedImage load(InputFile file) throws IOException {
    String path = file.path();
    if (file.size() > EncodedImage.MOST_BYTES) {
      throw Malformed.at(path, EncodedImage.MOST_BYTES, "an image file may have 1 GiB at most");
    }
    byte[] bytes = new byte[(int) file.size()];
    try (InputStream in = file.open()) {
      in.readNBytes(bytes, 0, bytes.length);
    }
    return new EncodedImage(
        path,
        bytes,
        samples -> {
          if (samples > MOST_SAMPLES) {
            throw Malformed.at(
                path,
                0,
                "the image has %s samples, and %s is the most"
                    .formatted((long) samples, MOST_SAMPLES));
          }
        });
  }

  /** Takes a file for what its first bytes show. */
  private ImageFile open(EncodedImage file) throws IOException {
    Optional<ImageFormat> named = ImageFormat.byName(file.path());
    ImageFormat format = ImageFormat.byContent(file.bytes()).orElse(ImageFormat.RAW);
    if (format == ImageFormat.RAW && named.orElse(format) != format) {
      throw file.refusal(0, "it does not begin as a " + named.get() + " image does");
    }
    // Raw pixels may look like a signature by chance.
    if (format == ImageFormat.RAW
        || (raw.width() > 0 && named.equals(Optional.of(ImageFormat.RAW)))) {
      file.limit().check(raw.width() > 0 ? file.bytes().length / 2.0 : 0);
      return raw.open(file);
    }
    return format.open(file, raw);
  }
}
