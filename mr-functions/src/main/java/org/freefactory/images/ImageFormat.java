package org.freefactory.images;

import com.github.jaiimageio.jpeg2000.impl.J2KImageReaderSpi;
import com.twelvemonkeys.imageio.plugins.tiff.TIFFImageReaderSpi;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import org.freefactory.step.PermanentFailureException;

/** The formats of image files. */
public enum ImageFormat {
  TIFF("49492[ab]00|4d4d002[ab]", ".tif", ".tiff"),
  PNG("89504e470d0a1a0a", ".png"),
  /** The container, or a bare code stream. */
  JP2("0000000c6a502020|ff4fff51", ".jp2", ".j2k", ".j2c"),
  /** Rows of 16-bit pixels, and nothing else. Nothing marks it. */
  RAW("(?!)", ".raw");

  private static final int SIGNATURE_BYTES = 8;
  private static final String JPEG_2000_READER =
      "/com/github/jaiimageio/jpeg2000/impl/J2KImageReaderSpi.class";

  private final Pattern signature;

  @SuppressWarnings("ImmutableEnumChecker") // It is made by List.of.
  private final List<String> extensions;

  ImageFormat(String signature, String... extensions) {
    this.signature = Pattern.compile(signature);
    this.extensions = List.of(extensions);
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The path of a file once it is in this format. */
  public String pathFor(String path) {
    return withoutExtension(path) + extensions.get(0);
  }

  /** Takes off the extension of any image format. */
  public static String withoutExtension(String path) {
    return byName(path).isPresent() ? path.substring(0, path.lastIndexOf('.')) : path;
  }

  public static Optional<ImageFormat> byName(String path) {
    String name = path.substring(path.lastIndexOf('/') + 1).toLowerCase(Locale.ROOT);
    String extension = name.lastIndexOf('.') > 0 ? name.substring(name.lastIndexOf('.')) : "";
    return Stream.of(values()).filter(format -> format.extensions.contains(extension)).findFirst();
  }

  /** The format's name in a sentence. */
  String title() {
    return this == JP2 ? "JPEG 2000" : this == RAW ? "raw" : name();
  }

  /** Parses a file that begins as this format does. */
  ImageFile open(EncodedImage file, RawLayout raw) throws IOException {
    return switch (this) {
      case TIFF -> new TiffFile(file);
      case PNG -> new PngFile(file);
      case JP2 -> new Jpeg2000File(file);
      case RAW -> raw.open(file);
    };
  }

  /** Returns a decoder. Codecs are named, so that the class path cannot change what is read. */
  ImageReader newReader() throws IOException {
    checkInstalled();
    return switch (this) {
      case TIFF -> new TIFFImageReaderSpi().createReaderInstance();
      case JP2 -> new J2KImageReaderSpi().createReaderInstance();
      default -> ImageIO.getImageReadersByFormatName("png").next();
    };
  }

  /** A site may delete the JPEG 2000 library for its licence. */
  void checkInstalled() throws PermanentFailureException {
    if (this == JP2 && ImageFormat.class.getResource(JPEG_2000_READER) == null) {
      throw new PermanentFailureException(
          "JPEG 2000 needs the library jai-imageio-jpeg2000, which is not in Free Factory's lib/");
    }
  }

  static Optional<ImageFormat> byContent(byte[] file) {
    String start = HexFormat.of().formatHex(file, 0, Math.min(file.length, SIGNATURE_BYTES));
    return Stream.of(values())
        .filter(format -> format.signature.matcher(start).lookingAt())
        .findFirst();
  }
}
