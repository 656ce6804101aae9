package org.freefactory.images;

import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.EXTRA_SAMPLES_ASSOCIATED_ALPHA;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.EXTRA_SAMPLES_UNASSOCIATED_ALPHA;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_BITS_PER_SAMPLE;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_COLOR_MAP;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_EXTRA_SAMPLES;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_LENGTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_WIDTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_ORIENTATION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_PHOTOMETRIC_INTERPRETATION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_SAMPLES_PER_PIXEL;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_SAMPLE_FORMAT;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_Y_CB_CR_SUBSAMPLING;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.imageio.plugins.tiff.BaselineTIFFTagSet;
import org.freefactory.images.PixelLayout.Alpha;
import org.freefactory.images.PixelLayout.Colours;
import org.freefactory.images.PixelLayout.SampleType;
import org.freefactory.step.PermanentFailureException;

/** Reads what a TIFF directory says about its samples. */
final class TiffLayouts {
  private static final int IMAGE_DEPTH = 32997;

  private TiffLayouts() {}

  static PixelLayout of(EncodedImage file, TiffDirectory tags) throws PermanentFailureException {
    if (tags.number(IMAGE_DEPTH, 1) != 1) {
      throw file.refusal(
          tags.offsetOf(IMAGE_DEPTH), "the TIFF image is a volume (ImageDepth), which is not read");
    }
    long bits = common(file, tags, TAG_BITS_PER_SAMPLE, "depth");
    long format = common(file, tags, TAG_SAMPLE_FORMAT, "sample format");
    Optional<SampleType> type =
        Stream.of(SampleType.values()).filter(known -> known.tiffCode == format).findFirst();
    if (type.isEmpty()) {
      throw file.refusal(
          tags.offsetOf(TAG_SAMPLE_FORMAT),
          "the TIFF image has %s, which are not read"
              .formatted(
                  format == 5 || format == 6 ? "complex samples" : "samples of format " + format));
    }
    if (bits < 1 || bits > Long.SIZE) {
      throw file.refusal(
          tags.offsetOf(TAG_BITS_PER_SAMPLE),
          "the TIFF image has samples of " + bits + " bits, and 1 to 64 are read");
    }
    Colours colours = colours(tags);
    if (colours == Colours.YCBCR
        && tags.numbers(TAG_Y_CB_CR_SUBSAMPLING)
            .filter(steps -> steps.count() == 2 && steps.number(0) * steps.number(1) == 1)
            .isEmpty()) {
      throw file.refusal(
          tags.offsetOf(TAG_Y_CB_CR_SUBSAMPLING),
          "the TIFF image is YCbCr with subsampled colours, which is not read");
    }
    int channels = positive(file, tags, TAG_SAMPLES_PER_PIXEL, 1);
    if (channels < colours.leastChannels || channels > Character.MAX_VALUE) {
      throw file.refusal(
          tags.offsetOf(TAG_SAMPLES_PER_PIXEL),
          "the TIFF image is damaged: it is %s, with %s channels"
              .formatted(colours.label, channels));
    }
    return new PixelLayout(
        positive(file, tags, TAG_IMAGE_WIDTH, 0),
        positive(file, tags, TAG_IMAGE_LENGTH, 0),
        channels,
        (int) bits,
        type.get(),
        colours,
        channels > colours.leastChannels ? alpha(tags) : Alpha.NONE,
        colours == Colours.PALETTE ? palette(file, tags, bits) : List.of(),
        orientation(tags));
  }

  static Colours colours(TiffDirectory tags) {
    int code = (int) tags.number(TAG_PHOTOMETRIC_INTERPRETATION, 1);
    return Stream.of(Colours.values())
        .filter(colours -> colours.tiffCodes.contains(code))
        .findFirst()
        .orElse(Colours.OTHER);
  }

  static Alpha alpha(TiffDirectory tags) {
    return switch ((int) tags.number(TAG_EXTRA_SAMPLES, 0)) {
      case EXTRA_SAMPLES_ASSOCIATED_ALPHA -> Alpha.PREMULTIPLIED;
      case EXTRA_SAMPLES_UNASSOCIATED_ALPHA -> Alpha.STRAIGHT;
      default -> Alpha.NONE;
    };
  }

  /** Like libtiff, this takes a value that the standard does not have for the default. */
  static int orientation(TiffDirectory tags) {
    long orientation = tags.number(TAG_ORIENTATION, 1);
    return orientation >= 1 && orientation <= 8 ? (int) orientation : 1;
  }

  /** Returns a size, cut down to what an int holds. */
  static int positive(EncodedImage file, TiffDirectory tags, int tag, long absent)
      throws PermanentFailureException {
    long value = tags.number(tag, absent);
    if (value < 1) {
      throw file.refusal(
          tags.offsetOf(tag),
          "the TIFF image's %s is missing or zero"
              .formatted(BaselineTIFFTagSet.getInstance().getTag(tag).getName()));
    }
    return (int) Math.min(value, Integer.MAX_VALUE);
  }

  /** Returns the value of a tag that has one for each channel, and 1 by default. */
  private static long common(EncodedImage file, TiffDirectory tags, int tag, String what)
      throws PermanentFailureException {
    TiffField field = tags.numbers(tag).orElse(null);
    long channels = tags.number(TAG_SAMPLES_PER_PIXEL, 1);
    for (int i = 1; field != null && i < Math.min(field.count(), channels); i++) {
      if (field.number(i) != field.number(0)) {
        throw file.refusal(
            field.offset(), "the TIFF image's channels differ in " + what + ", which is not read");
      }
    }
    return tags.number(tag, 1);
  }

  private static List<Integer> palette(EncodedImage file, TiffDirectory tags, long bits)
      throws PermanentFailureException {
    TiffField map = tags.numbers(TAG_COLOR_MAP).orElse(null);
    if (map == null || bits > Short.SIZE || map.count() != 3L << bits) {
      throw file.refusal(
          tags.offsetOf(TAG_COLOR_MAP),
          "the TIFF image's palette does not have a colour for each value of " + bits + " bits");
    }
    return IntStream.range(0, (int) map.count()).mapToObj(i -> (int) map.number(i)).toList();
  }
}
