package org.freefactory.images;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.images.PixelLayout.Alpha;
import org.freefactory.images.PixelLayout.Colours;
import org.freefactory.step.PermanentFailureException;

/**
 * Converts one file. People delete the originals, so what the target cannot hold is refused, and
 * what was written is read back and compared.
 */
final class Conversion {
  /**
   * A converted image.
   *
   * @param metadata the entries to add to its {@link MetadataFile}
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Result(byte[] image, List<Map<String, Object>> metadata) {}

  /**
   * An image that has yet to be read back.
   *
   * @param layout of the source
   * @param digest of the samples, which need not stay in memory while their copy is decoded
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Encoded(byte[] image, PixelLayout layout, Metadata metadata, String digest) {}

  private final EncodedImage source;
  private final ImageFormat target;
  private final ByteOrder rawOrder;

  Conversion(EncodedImage source, ImageFormat target, ByteOrder rawOrder) {
    this.source = source;
    this.target = target;
    this.rawOrder = rawOrder;
  }

  Result run(ImageFile file) throws IOException {
    long count = file.imageCount();
    if (file instanceof TiffFile tiff && target == ImageFormat.TIFF) {
      tiff.checkLinkedFiles();
    }
    if (file.isAlready(target)) {
      return new Result(source.bytes(), List.of());
    }
    if (file instanceof TiffFile tiff && target == ImageFormat.TIFF) {
      return decompress(tiff);
    }
    if (count > 1) {
      throw refusal(file, "the file has " + count + " images");
    }
    Encoded encoded = encode(file);
    PixelLayout layout = encoded.layout();
    boolean whole;
    try {
      ImageFile written =
          target.open(
              new EncodedImage("output", encoded.image(), source.limit()),
              new RawLayout(layout.width(), rawOrder));
      Pixels back = written.pixels();
      verify(
          DigestUtils.sha256Hex(back.bytes()).equals(encoded.digest())
              && back.layout()
                  .withPalette(layout.palette())
                  .equals(layout.withBits(depthFor(layout))));
      whole =
          written.metadata().equals(encoded.metadata())
              && (target == ImageFormat.RAW || back.layout().equals(layout));
    } catch (IOException e) {
      throw notKept(e);
    }
    return new Result(
        encoded.image(),
        whole ? List.of() : List.of(MetadataFile.entry(source.path(), layout, encoded.metadata())));
  }

  private Encoded encode(ImageFile file) throws IOException {
    Pixels pixels = file.pixels();
    PixelLayout layout = pixels.layout();
    Optional<String> misfit = misfit(layout);
    if (misfit.isPresent()) {
      throw refusal(file, "the image " + misfit.get());
    }
    Metadata metadata = file.metadata();
    pixels = pixels.widenedTo(depthFor(layout));
    String digest = DigestUtils.sha256Hex(pixels.bytes());
    byte[] image =
        switch (target) {
          case TIFF -> TiffWriter.encode(source, pixels, metadata);
          case PNG -> PngWriter.encode(pixels, metadata);
          case JP2 -> LosslessJpeg2000.encode(BufferedImages.of(pixels, 0));
          case RAW -> new RawLayout(layout.width(), rawOrder).encode(pixels);
        };
    return new Encoded(image, layout, metadata, digest);
  }

  private Result decompress(TiffFile file) throws IOException {
    byte[] image = TiffWriter.decompress(file);
    List<TiffDirectory> directories = file.imageDirectories();
    try {
      TiffFile written = new TiffFile(new EncodedImage("output", image, source.limit()));
      List<TiffDirectory> copies = written.imageDirectories();
      verify(copies.size() == directories.size());
      for (int i = 0; i < copies.size(); i++) {
        TiffImage original = file.image(directories.get(i));
        TiffImage copy = written.image(copies.get(i));
        verify(copy.layout().equals(original.layout()) && copy.count() == original.count());
        for (int segment = 0; segment < copy.count(); segment++) {
          verify(Arrays.equals(copy.decompress(segment), original.decompress(segment)));
        }
      }
    } catch (IOException e) {
      throw notKept(e);
    }
    Metadata rest = new Metadata("", Resolution.UNKNOWN, TiffMetadata.unlistedBytes(file.parser()));
    PixelLayout first = file.image(directories.get(0)).layout();
    return new Result(
        image,
        rest.others().isEmpty()
            ? List.of()
            : List.of(MetadataFile.entry(source.path(), first, rest)));
  }

  private static void verify(boolean same) throws IOException {
    if (!same) {
      throw new IOException("the samples differ");
    }
  }

  /** A wavelet's coefficients can overflow, for one. */
  private PermanentFailureException notKept(IOException cause) {
    return source.refusal(
        0,
        "written as %s, the image did not read back the same%s. Choose another format"
            .formatted(target.title(), EncodedImage.detail(cause)));
  }

  private PermanentFailureException refusal(ImageFile file, String cause) throws IOException {
    ImageFormat own = file instanceof PngFile ? ImageFormat.PNG : ImageFormat.TIFF;
    if (file instanceof Jpeg2000File && file.imageCount() > 1) {
      own = ImageFormat.JP2;
    }
    return source.refusal(
        0,
        "%s, which would be lost in %s. Use -k to=%s"
            .formatted(cause, target.title(), own.label()));
  }

  /** Says what the target has no place for. */
  private Optional<String> misfit(PixelLayout layout) {
    if (layout.orientation() != 1) {
      return Optional.of("is stored turned or mirrored (orientation " + layout.orientation() + ")");
    }
    return switch (target) {
      case TIFF ->
          layout.alpha() == Alpha.KEYED ? misfit(layout, Set.of(), false) : Optional.empty();
      case PNG ->
          misfit(
                  layout,
                  Set.of(Colours.GREY, Colours.RGB, Colours.PALETTE),
                  layout.colours() != Colours.PALETTE && layout.bits() % Byte.SIZE == 0)
              .or(() -> paletteMisfit(layout));
      case JP2 -> misfit(layout, Set.of(Colours.GREY, Colours.RGB), false);
      case RAW -> notPlainGrey(layout);
    };
  }

  private static Optional<String> misfit(PixelLayout layout, Set<Colours> colours, boolean alpha) {
    String misfit = null;
    if (layout.alpha() == Alpha.KEYED) {
      misfit = "has transparency by colour (tRNS)";
    } else if (!colours.contains(layout.colours())) {
      misfit = "is " + (layout.colours() == Colours.RGB ? "in colour" : layout.colours().label);
    } else if (!layout.fitsUnsignedShort()) {
      misfit = "has %s samples of %s bits".formatted(layout.type().label, layout.bits());
    } else if (layout.extraChannels() > 0) {
      misfit = "is %s with %s channels".formatted(layout.colours().label, layout.channels());
    } else if (layout.alpha() == Alpha.PREMULTIPLIED) {
      misfit = "has premultiplied (associated) alpha";
    } else if (layout.alpha() == Alpha.STRAIGHT && !alpha) {
      misfit = "has an alpha channel of " + layout.bits() + " bits";
    }
    return Optional.ofNullable(misfit);
  }

  /** Says why an image is not one unsigned grey channel of up to 16 bits. */
  static Optional<String> notPlainGrey(PixelLayout layout) {
    return misfit(layout, Set.of(Colours.GREY), false);
  }

  /** TIFF's writers make a colour of 8 bits into 16 by repeating it, or by adding zeros. */
  private static Optional<String> paletteMisfit(PixelLayout layout) {
    if (layout.colours() == Colours.PALETTE && !Set.of(1, 2, 4, 8).contains(layout.bits())) {
      return Optional.of("has a palette of " + (1 << layout.bits()) + " colours");
    }
    return layout.palette().stream().allMatch(value -> value % 0x101 == 0 || value % 0x100 == 0)
        ? Optional.empty()
        : Optional.of("has a palette whose colours need 16 bits");
  }

  private int depthFor(PixelLayout layout) {
    int bits = layout.bits();
    int wholeBytes = bits <= Byte.SIZE ? Byte.SIZE : Short.SIZE;
    return switch (target) {
      case TIFF -> bits;
      case PNG -> layout.channels() == 1 && Integer.bitCount(bits) == 1 ? bits : wholeBytes;
      case JP2 -> wholeBytes;
      case RAW -> Short.SIZE;
    };
  }
}
