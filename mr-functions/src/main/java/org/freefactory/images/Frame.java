package org.freefactory.images;

import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_BITS_PER_SAMPLE;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_COMPRESSION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_LENGTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_WIDTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_SAMPLES_PER_PIXEL;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_STRIP_BYTE_COUNTS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_STRIP_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_BYTE_COUNTS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_LENGTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_WIDTH;

import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import org.freefactory.images.PixelLayout.Alpha;
import org.freefactory.images.PixelLayout.Colours;
import org.freefactory.images.PixelLayout.SampleType;

/**
 * One image of a file, to be looked at. Each page or plane is a frame, and so is each channel that
 * is neither a colour nor alpha.
 *
 * @param bits of a sample in the file
 * @param count how many frames the file has
 */
public record Frame(BufferedImage image, int bits, int count) {
  private static final Set<Colours> CONVERTED_COLOURS =
      Set.of(Colours.CMYK, Colours.YCBCR, Colours.LAB);

  /** The fax codings and both kinds of JPEG. */
  private static final Set<Long> LIBRARY_COMPRESSIONS = Set.of(2L, 3L, 4L, 6L, 7L);

  /**
   * Decodes a frame, unless its header shows it to be too large.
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
      RawLayout layout = raw.width() == 0 ? new RawLayout(side, raw.order()) : raw;
      return of(layout.decode(file, name), 0, 1);
    }
    ImageFormat format =
        ImageFormat.byContent(file)
            .orElseThrow(
                () -> new IOException("It does not begin as a TIFF, PNG or JPEG 2000 image does"));
    EncodedImage source = new EncodedImage(name, file, samples -> checkSize(samples, mostSamples));
    ImageFile opened = format.open(source, raw);
    if (opened instanceof TiffFile tiff) {
      return of(tiff, index);
    }
    Pixels pixels = opened.pixels();
    int count = 1 + pixels.layout().extraChannels();
    checkIndex(index, count);
    return of(pixels, index, count);
  }

  private static Frame of(TiffFile file, int index) throws IOException {
    int planes = file.planeCount();
    long count = 0;
    int plane = 0;
    int view = 0;
    for (int i = 0; i < planes; i++) {
      if (index >= count) {
        plane = i;
        view = (int) (index - count);
      }
      count += views(page(file, i));
    }
    int frames = (int) Math.min(count, Integer.MAX_VALUE);
    checkIndex(index, frames);
    return needsLibrary(page(file, plane))
        ? withLibrary(file, plane, frames)
        : of(file.plane(plane), view, frames);
  }

  private static TiffDirectory page(TiffFile file, int plane) {
    return file.pages().get(plane < file.pages().size() ? plane : 0);
  }

  /** Counts a page's frames by its tags alone, so that a bad page does not hide the others. */
  private static long views(TiffDirectory page) {
    long extra =
        page.number(TAG_SAMPLES_PER_PIXEL, 1)
            - TiffLayouts.colours(page).leastChannels
            - (TiffLayouts.alpha(page) == Alpha.NONE ? 0 : 1);
    return needsLibrary(page) ? 1 : 1 + Math.max(0, Math.min(extra, Character.MAX_VALUE));
  }

  private static Frame of(Pixels pixels, int view, int count) throws IOException {
    PixelLayout layout = pixels.layout();
    if (layout.colours() == Colours.OTHER && layout.channels() > 1) {
      throw new IOException("The image's colour space cannot be shown");
    }
    if (layout.type() == SampleType.FLOAT && !Set.of(16, 24, 32, 64).contains(layout.bits())) {
      throw new IOException("Floating-point samples of " + layout.bits() + " bits cannot be shown");
    }
    int channel = view == 0 ? 0 : layout.channels() - layout.extraChannels() + view - 1;
    return new Frame(
        BufferedImages.upright(BufferedImages.of(pixels, channel), layout.orientation()),
        layout.bits(),
        count);
  }

  /** Whether showing a page takes a decoder or a change of colours that no conversion needs. */
  private static boolean needsLibrary(TiffDirectory page) {
    Colours colours = TiffLayouts.colours(page);
    long compression = page.number(TAG_COMPRESSION, TiffCompression.NONE);
    boolean grey = colours == Colours.GREY || colours == Colours.WHITE_IS_ZERO;
    return CONVERTED_COLOURS.contains(colours)
        || (LIBRARY_COMPRESSIONS.contains(compression)
            && !(grey && compression == TiffCompression.JPEG));
  }

  private static Frame withLibrary(TiffFile file, int page, int count) throws IOException {
    EncodedImage source = file.parser().file();
    TiffDirectory tags = file.pages().get(page);
    double pixels =
        Math.max(
            (double) tags.number(TAG_IMAGE_WIDTH, 0) * tags.number(TAG_IMAGE_LENGTH, 0),
            (double) tags.number(TAG_TILE_WIDTH, 0) * tags.number(TAG_TILE_LENGTH, 0));
    source.limit().check(pixels * tags.number(TAG_SAMPLES_PER_PIXEL, 1));
    // The library pads what is missing.
    boolean tiled = tags.has(TAG_TILE_OFFSETS);
    TiffField starts = tags.numbers(tiled ? TAG_TILE_OFFSETS : TAG_STRIP_OFFSETS).orElse(null);
    TiffField sizes =
        tags.numbers(tiled ? TAG_TILE_BYTE_COUNTS : TAG_STRIP_BYTE_COUNTS).orElse(null);
    if (starts != null && sizes != null) {
      for (int i = 0; i < Math.min(starts.count(), sizes.count()); i++) {
        file.parser().cover(starts.number(i), sizes.number(i), "a strip or tile");
      }
    }
    ImageReader reader = ImageFormat.TIFF.newReader();
    try (ImageInputStream in = new ByteArrayImageInputStream(source.bytes())) {
      reader.setInput(in, false, true);
      return new Frame(
          BufferedImages.upright(reader.read(page), TiffLayouts.orientation(tags)),
          (int) tags.number(TAG_BITS_PER_SAMPLE, 1),
          count);
    } catch (IOException | RuntimeException e) {
      throw new IOException("The TIFF image cannot be decoded" + EncodedImage.detail(e), e);
    } finally {
      reader.dispose();
    }
  }

  private static void checkIndex(int index, int count) throws IOException {
    if (index >= count) {
      throw new IOException("The file ends with image " + count);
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
