package org.freefactory.images;

import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.RESOLUTION_UNIT_INCH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_BITS_PER_SAMPLE;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_COLOR_MAP;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_COMPRESSION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_EXTRA_SAMPLES;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_FILL_ORDER;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_DESCRIPTION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_LENGTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_WIDTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_JPEG_TABLES;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_NEW_SUBFILE_TYPE;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_ORIENTATION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_PHOTOMETRIC_INTERPRETATION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_PLANAR_CONFIGURATION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_PREDICTOR;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_RESOLUTION_UNIT;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_ROWS_PER_STRIP;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_SAMPLES_PER_PIXEL;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_SAMPLE_FORMAT;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_STRIP_BYTE_COUNTS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_STRIP_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_BYTE_COUNTS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_LENGTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_WIDTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_X_RESOLUTION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_Y_RESOLUTION;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.imageio.plugins.tiff.TIFFTag;
import org.apache.commons.math3.fraction.BigFraction;
import org.freefactory.images.PixelLayout.Colours;
import org.freefactory.step.PermanentFailureException;

/** Collects what a TIFF file holds besides its samples. */
final class TiffMetadata {
  /** The tags that say how samples are stored, or whose meaning a {@link PixelLayout} has. */
  private static final Set<Integer> LAYOUT_TAGS =
      Set.of(
          TAG_IMAGE_WIDTH,
          TAG_IMAGE_LENGTH,
          TAG_BITS_PER_SAMPLE,
          TAG_COMPRESSION,
          TAG_PHOTOMETRIC_INTERPRETATION,
          TAG_FILL_ORDER,
          TAG_STRIP_OFFSETS,
          TAG_ORIENTATION,
          TAG_SAMPLES_PER_PIXEL,
          TAG_ROWS_PER_STRIP,
          TAG_STRIP_BYTE_COUNTS,
          TAG_PLANAR_CONFIGURATION,
          TAG_PREDICTOR,
          TAG_TILE_WIDTH,
          TAG_TILE_LENGTH,
          TAG_TILE_OFFSETS,
          TAG_TILE_BYTE_COUNTS,
          TAG_EXTRA_SAMPLES,
          TAG_SAMPLE_FORMAT,
          TAG_JPEG_TABLES);

  private TiffMetadata() {}

  /** Takes the only page of a file, whose segments the parser has been told of. */
  static Metadata of(TiffParser parser, TiffDirectory page) throws PermanentFailureException {
    List<TiffField> rest = new ArrayList<>(page.fields());
    rest.removeIf(field -> LAYOUT_TAGS.contains(field.tag()));
    Metadata.checkSize(
        parser.file(),
        page.offset(),
        Stream.concat(rest.stream(), page.descendants().flatMap(below -> below.fields().stream()))
            .mapToLong(field -> field.value().limit())
            .sum());
    if (page.number(TAG_NEW_SUBFILE_TYPE, 0) == 0) {
      page.field(TAG_NEW_SUBFILE_TYPE).ifPresent(rest::remove);
    }
    if (TiffLayouts.colours(page) == Colours.PALETTE) {
      page.field(TAG_COLOR_MAP).ifPresent(rest::remove);
    }
    String description = "";
    TiffField described = page.field(TAG_IMAGE_DESCRIPTION).orElse(null);
    if (described != null && described.plainValue() instanceof String text) {
      description = text;
      rest.remove(described);
    }
    Resolution resolution = Resolution.UNKNOWN;
    Optional<BigFraction> x = fraction(page, TAG_X_RESOLUTION);
    Optional<BigFraction> y = fraction(page, TAG_Y_RESOLUTION);
    long code = page.number(TAG_RESOLUTION_UNIT, RESOLUTION_UNIT_INCH);
    Optional<Resolution.Unit> unit =
        Stream.of(Resolution.Unit.values()).filter(known -> known.tiffCode == code).findFirst();
    if (x.isPresent() && y.isPresent() && unit.isPresent()) {
      resolution = new Resolution(x.get(), y.get(), unit.get());
      Stream.of(TAG_X_RESOLUTION, TAG_Y_RESOLUTION, TAG_RESOLUTION_UNIT)
          .forEach(tag -> page.field(tag).ifPresent(rest::remove));
    } else if (!page.has(TAG_X_RESOLUTION) && !page.has(TAG_Y_RESOLUTION)) {
      page.field(TAG_RESOLUTION_UNIT).ifPresent(rest::remove);
    }
    List<Metadata.Item> others = new ArrayList<>(items(page, rest));
    others.addAll(unlistedBytes(parser));
    if (others.stream().anyMatch(item -> item.value() instanceof byte[])) {
      others.add(0, new Metadata.Item("TIFF byte order", 0, parser.order().toString()));
    }
    return new Metadata(description, resolution, others);
  }

  private static Optional<BigFraction> fraction(TiffDirectory page, int tag) {
    return page.field(tag)
        .filter(field -> field.type() == TIFFTag.TIFF_RATIONAL && field.count() == 1)
        .filter(field -> field.number(0) > 0 && field.number(1) > 0)
        .map(field -> new BigFraction(field.number(0), field.number(1)));
  }

  private static List<Metadata.Item> items(TiffDirectory directory, List<TiffField> fields) {
    List<Metadata.Item> items = new ArrayList<>();
    Map<Integer, List<TiffDirectory>> children = new HashMap<>(directory.children());
    for (TiffField field : fields) {
      List<TiffDirectory> below = children.remove(field.tag());
      Object value =
          below == null
              ? field.plainValue()
              : below.stream().map(child -> items(child, child.fields())).toList();
      items.add(new Metadata.Item(field.name(), field.offset(), value));
    }
    return items;
  }

  /**
   * Returns the ranges that no directory lists, unless they are padding. Micro-Manager, ScanImage
   * and MetaMorph keep metadata there.
   */
  static List<Metadata.Item> unlistedBytes(TiffParser parser) throws PermanentFailureException {
    byte[] file = parser.file().bytes();
    BitSet covered = parser.covered();
    List<Metadata.Item> items = new ArrayList<>();
    long total = 0;
    for (int start = covered.nextClearBit(0); start < file.length; ) {
      int next = covered.nextSetBit(start);
      int end = next < 0 ? file.length : next;
      if (end - start >= TiffFile.PADDING_BYTES
          && IntStream.range(start, end).anyMatch(at -> file[at] != 0)) {
        total += end - start;
        Metadata.checkSize(parser.file(), start, total);
        items.add(
            new Metadata.Item(
                "bytes that no TIFF tag lists", start, Arrays.copyOfRange(file, start, end)));
      }
      start = covered.nextClearBit(end);
    }
    return items;
  }
}
