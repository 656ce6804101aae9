package org.freefactory.images;

import static java.nio.charset.StandardCharsets.UTF_8;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.EXTRA_SAMPLES_ASSOCIATED_ALPHA;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.EXTRA_SAMPLES_UNASSOCIATED_ALPHA;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.EXTRA_SAMPLES_UNSPECIFIED;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.PLANAR_CONFIGURATION_CHUNKY;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_BITS_PER_SAMPLE;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_COLOR_MAP;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_COMPRESSION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_EXTRA_SAMPLES;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_FILL_ORDER;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_FREE_BYTE_COUNTS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_FREE_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_DESCRIPTION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_LENGTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_WIDTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_JPEG_INTERCHANGE_FORMAT;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_JPEG_TABLES;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_PHOTOMETRIC_INTERPRETATION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_PLANAR_CONFIGURATION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_PREDICTOR;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_RESOLUTION_UNIT;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_ROWS_PER_STRIP;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_SAMPLES_PER_PIXEL;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_STRIP_BYTE_COUNTS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_STRIP_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_BYTE_COUNTS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_WIDTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_X_RESOLUTION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_Y_RESOLUTION;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import javax.imageio.plugins.tiff.TIFFTag;
import org.apache.commons.math3.fraction.BigFraction;
import org.freefactory.step.PermanentFailureException;

/**
 * Writes uncompressed TIFF. The samples of all images come first and without gaps, because ImageJ
 * reads a stack that way, and the directories follow.
 */
final class TiffWriter {
  /** The strips or tiles of one image. */
  interface Segments {
    int count();

    /** Returns the length of what {@link #decompress} gives. */
    int size(int segment);

    /** Returns the samples in the file's byte order. */
    byte[] decompress(int segment) throws PermanentFailureException;
  }

  /** The tags that are untrue once the samples are decompressed and moved. */
  private static final Set<Integer> DROPPED_TAGS =
      Set.of(
          TAG_COMPRESSION,
          TAG_PREDICTOR,
          TAG_FILL_ORDER,
          TAG_JPEG_TABLES,
          TAG_FREE_OFFSETS,
          TAG_FREE_BYTE_COUNTS,
          TAG_STRIP_OFFSETS,
          TAG_STRIP_BYTE_COUNTS,
          TAG_TILE_OFFSETS,
          TAG_TILE_BYTE_COUNTS);

  /** The tags whose values hold offsets in a form of their own. */
  private static final Map<Integer, String> TAGS_WITH_OFFSETS =
      Map.ofEntries(
          Map.entry(TAG_JPEG_INTERCHANGE_FORMAT, "an embedded JPEG"),
          Map.entry(33560, "Olympus SIS metadata"),
          Map.entry(33628, "MetaMorph metadata"),
          Map.entry(33629, "MetaMorph metadata"),
          Map.entry(34361, "FluoView metadata"),
          Map.entry(37500, "a maker's note"));

  private final EncodedImage source;
  private final ByteOrder order;
  private final boolean big;
  private final int offsetBytes;
  private final IdentityHashMap<TiffDirectory, List<TiffField>> placements =
      new IdentityHashMap<>();
  private final ByteArrayOutputStream directories = new ByteArrayOutputStream();
  private long samplesEnd;

  private TiffWriter(EncodedImage source, ByteOrder order, boolean big) {
    this.source = source;
    this.order = order;
    this.big = big;
    offsetBytes = big ? Long.BYTES : Integer.BYTES;
  }

  /**
   * Decompresses a file. Its directories, tags, strips or tiles, planes and byte order stay, since
   * a description or a vendor's tag may depend on any of them.
   */
  static byte[] decompress(TiffFile file) throws PermanentFailureException {
    List<Segments> images = new ArrayList<>();
    for (TiffDirectory directory : file.imageDirectories()) {
      images.add(file.image(directory));
    }
    TiffParser parser = file.parser();
    return new TiffWriter(parser.file(), parser.order(), parser.isBig())
        .write(file.pages(), file.imageDirectories(), images);
  }

  /** Writes an unsigned image, with its description and resolution where TIFF can hold them. */
  static byte[] encode(EncodedImage source, Pixels pixels, Metadata metadata)
      throws PermanentFailureException {
    TiffWriter writer = new TiffWriter(source, ByteOrder.BIG_ENDIAN, false);
    List<TiffDirectory> page =
        List.of(new TiffDirectory(0, writer.fields(pixels.layout(), metadata), Map.of()));
    return writer.write(page, page, List.of(new Strips(pixels)));
  }

  /** Cuts an image into strips of about 64 KiB. */
  private record Strips(Pixels pixels) implements Segments {
    static int rows(PixelLayout layout) {
      return (int) Math.min(layout.height(), Math.max(1, (64 << 10) / layout.rowBytes()));
    }

    private int start(int segment) {
      PixelLayout layout = pixels.layout();
      return (int) Math.min(pixels.bytes().length, layout.rowBytes() * rows(layout) * segment);
    }

    @Override
    public int count() {
      return (pixels.layout().height() - 1) / rows(pixels.layout()) + 1;
    }

    @Override
    public int size(int segment) {
      return start(segment + 1) - start(segment);
    }

    @Override
    public byte[] decompress(int segment) {
      return Arrays.copyOfRange(pixels.bytes(), start(segment), start(segment + 1));
    }
  }

  private List<TiffField> fields(PixelLayout layout, Metadata metadata) {
    List<TiffField> fields = new ArrayList<>();
    fields.add(TiffField.of(order, TAG_IMAGE_WIDTH, TIFFTag.TIFF_LONG, layout.width()));
    fields.add(TiffField.of(order, TAG_IMAGE_LENGTH, TIFFTag.TIFF_LONG, layout.height()));
    fields.add(TiffField.of(order, TAG_ROWS_PER_STRIP, TIFFTag.TIFF_LONG, Strips.rows(layout)));
    long[] depths = new long[layout.channels()];
    Arrays.fill(depths, layout.bits());
    fields.add(shorts(TAG_BITS_PER_SAMPLE, depths));
    fields.add(shorts(TAG_SAMPLES_PER_PIXEL, layout.channels()));
    fields.add(shorts(TAG_PLANAR_CONFIGURATION, PLANAR_CONFIGURATION_CHUNKY));
    fields.add(shorts(TAG_PHOTOMETRIC_INTERPRETATION, layout.colours().tiffCodes.get(0)));
    long[] extras = new long[layout.channels() - layout.colours().leastChannels];
    if (extras.length > 0) {
      extras[0] =
          switch (layout.alpha()) {
            case STRAIGHT -> EXTRA_SAMPLES_UNASSOCIATED_ALPHA;
            case PREMULTIPLIED -> EXTRA_SAMPLES_ASSOCIATED_ALPHA;
            case NONE, KEYED -> EXTRA_SAMPLES_UNSPECIFIED;
          };
      fields.add(shorts(TAG_EXTRA_SAMPLES, extras));
    }
    if (!layout.palette().isEmpty()) {
      fields.add(shorts(TAG_COLOR_MAP, layout.palette().stream().mapToLong(v -> v).toArray()));
    }
    if (!metadata.description().isEmpty()) {
      ByteBuffer text = ByteBuffer.wrap((metadata.description() + "\0").getBytes(UTF_8));
      fields.add(new TiffField(TAG_IMAGE_DESCRIPTION, TIFFTag.TIFF_ASCII, text.limit(), 0, text));
    }
    Resolution resolution = metadata.resolution();
    if (Stream.of(resolution.x(), resolution.y())
        .anyMatch(n -> n.getNumerator().max(n.getDenominator()).bitLength() > Integer.SIZE)) {
      resolution = Resolution.UNKNOWN;
    }
    fields.add(fraction(TAG_X_RESOLUTION, resolution.x()));
    fields.add(fraction(TAG_Y_RESOLUTION, resolution.y()));
    fields.add(shorts(TAG_RESOLUTION_UNIT, resolution.unit().tiffCode));
    return fields;
  }

  private TiffField shorts(int tag, long... numbers) {
    return TiffField.of(order, tag, TIFFTag.TIFF_SHORT, numbers);
  }

  private TiffField fraction(int tag, BigFraction value) {
    return TiffField.of(
        order,
        tag,
        TIFFTag.TIFF_RATIONAL,
        value.getNumeratorAsLong(),
        value.getDenominatorAsLong());
  }

  private TiffField offsets(int tag, long... numbers) {
    return TiffField.of(order, tag, big ? TiffField.LONG8 : TIFFTag.TIFF_LONG, numbers);
  }

  private byte[] write(List<TiffDirectory> pages, List<TiffDirectory> owners, List<Segments> images)
      throws PermanentFailureException {
    samplesEnd = 2L * offsetBytes;
    for (int i = 0; i < images.size(); i++) {
      place(owners.get(i), images.get(i));
    }
    samplesEnd += samplesEnd % 2;
    Map<Integer, Long> links = new HashMap<>();
    int link = offsetBytes;
    for (TiffDirectory page : pages) {
      links.put(link, append(page));
      link = (int) samplesEnd + directories.size() - offsetBytes;
    }
    ByteBuffer out = ByteBuffer.allocate((int) samplesEnd + directories.size()).order(order);
    out.putChar(order.equals(ByteOrder.BIG_ENDIAN) ? (char) 0x4d4d : (char) 0x4949);
    out.putShort((short) (big ? 43 : 42)).putShort((short) (big ? Long.BYTES : 0));
    out.position(2 * offsetBytes);
    for (Segments image : images) {
      for (int segment = 0; segment < image.count(); segment++) {
        out.put(image.decompress(segment));
      }
    }
    out.put((int) samplesEnd, directories.toByteArray());
    links.forEach((at, target) -> putOffset(out.position(at), target));
    return out.array();
  }

  private void place(TiffDirectory owner, Segments image) throws PermanentFailureException {
    long[] starts = new long[image.count()];
    long[] sizes = new long[image.count()];
    for (int i = 0; i < starts.length; i++) {
      starts[i] = samplesEnd;
      sizes[i] = image.size(i);
      samplesEnd += sizes[i];
    }
    checkSize(0);
    boolean tiled = owner.has(TAG_TILE_WIDTH);
    placements.put(
        owner,
        List.of(
            shorts(TAG_COMPRESSION, TiffCompression.NONE),
            offsets(tiled ? TAG_TILE_OFFSETS : TAG_STRIP_OFFSETS, starts),
            offsets(tiled ? TAG_TILE_BYTE_COUNTS : TAG_STRIP_BYTE_COUNTS, sizes)));
  }

  private void checkSize(int more) throws PermanentFailureException {
    if (samplesEnd + directories.size() + more > EncodedImage.MOST_BYTES) {
      throw source.refusal(0, "uncompressed, it takes more than the 1 GiB that is allowed");
    }
  }

  /** Appends a directory after its children and its values, and returns its offset. */
  private long append(TiffDirectory directory) throws PermanentFailureException {
    List<TiffField> fields = new ArrayList<>(placements.getOrDefault(directory, List.of()));
    for (TiffField field : directory.fields()) {
      if (TAGS_WITH_OFFSETS.containsKey(field.tag()) || TiffField.sizeOf(field.type()) == 0) {
        throw source.refusal(
            field.offset(),
            "tag %s has %s, whose offsets would be wrong once the file is decompressed"
                .formatted(
                    field.tag(), TAGS_WITH_OFFSETS.getOrDefault(field.tag(), "an unknown type")));
      }
      if (!directory.children().containsKey(field.tag())
          && !(placements.containsKey(directory) && DROPPED_TAGS.contains(field.tag()))) {
        fields.add(field);
      }
    }
    for (Map.Entry<Integer, List<TiffDirectory>> below : directory.children().entrySet()) {
      long[] starts = new long[below.getValue().size()];
      for (int i = 0; i < starts.length; i++) {
        starts[i] = append(below.getValue().get(i));
      }
      int type = directory.field(below.getKey()).orElseThrow().type();
      fields.add(TiffField.of(order, below.getKey(), type, starts));
    }
    fields.sort(Comparator.comparingInt(TiffField::tag));
    int countBytes = big ? Long.BYTES : Short.BYTES;
    ByteBuffer table =
        ByteBuffer.allocate(countBytes + fields.size() * (4 + 2 * offsetBytes) + offsetBytes)
            .order(order);
    if (big) {
      table.putLong(fields.size());
    } else {
      table.putChar((char) fields.size());
    }
    for (TiffField field : fields) {
      putOffset(table.putChar((char) field.tag()).putChar((char) field.type()), field.count());
      byte[] value = Metadata.bytes(field.value());
      if (value.length > offsetBytes) {
        putOffset(table, append(value));
      } else {
        table.put(Arrays.copyOf(value, offsetBytes));
      }
    }
    return append(table.array());
  }

  private long append(byte[] bytes) throws PermanentFailureException {
    checkSize(bytes.length);
    if (directories.size() % 2 == 1) {
      directories.write(0);
    }
    directories.writeBytes(bytes);
    return samplesEnd + directories.size() - bytes.length;
  }

  private void putOffset(ByteBuffer out, long offset) {
    if (big) {
      out.putLong(offset);
    } else {
      out.putInt((int) offset);
    }
  }
}
