package org.freefactory.images;

import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.FILL_ORDER_RIGHT_TO_LEFT;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.PLANAR_CONFIGURATION_PLANAR;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_BITS_PER_SAMPLE;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_COMPRESSION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_FILL_ORDER;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_JPEG_TABLES;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_PLANAR_CONFIGURATION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_PREDICTOR;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_ROWS_PER_STRIP;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_SAMPLES_PER_PIXEL;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_STRIP_BYTE_COUNTS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_STRIP_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_BYTE_COUNTS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_LENGTH;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_WIDTH;

import java.io.IOException;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import javax.imageio.plugins.tiff.BaselineTIFFTagSet;
import org.apache.commons.lang3.ArrayUtils;
import org.freefactory.step.PermanentFailureException;
import org.jspecify.annotations.Nullable;

/**
 * The samples of one TIFF directory. They lie in segments, which are strips or tiles, and which
 * hold either all channels or one.
 */
final class TiffImage implements TiffWriter.Segments {
  private final EncodedImage file;
  private final TiffDirectory tags;
  private final ByteOrder order;
  private final PixelLayout layout;
  private final int compression;
  private final boolean tiled;
  private final int segmentWidth;
  private final int segmentHeight;
  private final int segmentChannels;
  private final int rowBytes;
  private final int across;
  private final int down;
  private final TiffField offsets;
  private final @Nullable TiffField byteCounts;

  /** Checks that every segment is inside the file, but decodes none. */
  TiffImage(TiffParser parser, TiffDirectory tags) throws PermanentFailureException {
    this.tags = tags;
    file = parser.file();
    order = parser.order();
    compression = (int) tags.number(TAG_COMPRESSION, TiffCompression.NONE);
    checkCompression(file, tags, compression);
    layout = TiffLayouts.of(file, tags);
    tiled = tags.has(TAG_TILE_WIDTH);
    segmentWidth = tiled ? TiffLayouts.positive(file, tags, TAG_TILE_WIDTH, 0) : layout.width();
    segmentHeight =
        tiled
            ? TiffLayouts.positive(file, tags, TAG_TILE_LENGTH, 0)
            : Math.min(
                layout.height(),
                TiffLayouts.positive(file, tags, TAG_ROWS_PER_STRIP, layout.height()));
    boolean planar = tags.number(TAG_PLANAR_CONFIGURATION, 1) == PLANAR_CONFIGURATION_PLANAR;
    segmentChannels = planar ? 1 : layout.channels();
    across = (layout.width() - 1) / segmentWidth + 1;
    down = (layout.height() - 1) / segmentHeight + 1;
    long row = ((long) segmentWidth * segmentChannels * layout.bits() + 7) / Byte.SIZE;
    double rows = tiled ? (double) down * segmentHeight : layout.height();
    if (rows * row * across * (planar ? layout.channels() : 1) > EncodedImage.MOST_BYTES) {
      throw file.refusal(
          tags.offset(),
          "the image has %s by %s pixels, which take more than the 1 GiB that is allowed"
              .formatted(layout.width(), layout.height()));
    }
    rowBytes = (int) row;
    offsets = list(tags.has(TAG_TILE_OFFSETS) ? TAG_TILE_OFFSETS : TAG_STRIP_OFFSETS);
    int counts = tags.has(TAG_TILE_BYTE_COUNTS) ? TAG_TILE_BYTE_COUNTS : TAG_STRIP_BYTE_COUNTS;
    byteCounts = isCompressed() || tags.has(counts) ? list(counts) : null;
    for (int i = 0; i < count(); i++) {
      if (offsets.number(i) == 0 || storedBytes(i) == 0) {
        throw file.refusal(
            offsets.offset(), name(i) + " is left out, as in a sparse file, which is not read");
      }
      parser.cover(offsets.number(i), storedBytes(i), name(i));
      if (!isCompressed() && storedBytes(i) < size(i)) {
        throw tooShort(i, storedBytes(i));
      }
    }
  }

  private static void checkCompression(EncodedImage file, TiffDirectory tags, int compression)
      throws PermanentFailureException {
    Optional<String> name = TiffCompression.unsupported(compression);
    if (compression == TiffCompression.JPEG
        && (tags.number(TAG_SAMPLES_PER_PIXEL, 1) != 1
            || tags.number(TAG_BITS_PER_SAMPLE, 1) != Byte.SIZE)) {
      name = Optional.of("JPEG in colour or of more than 8 bits");
    }
    if (name.isPresent()) {
      throw file.refusal(
          tags.offsetOf(TAG_COMPRESSION),
          "the TIFF image is compressed with " + name.get() + ", which is not read");
    }
  }

  private TiffField list(int tag) throws PermanentFailureException {
    TiffField field = tags.numbers(tag).orElse(null);
    if (field == null || field.count() < count()) {
      throw file.refusal(
          tags.offsetOf(tag),
          "the TIFF image is damaged: its %s lists %s of %s"
              .formatted(
                  BaselineTIFFTagSet.getInstance().getTag(tag).getName(),
                  field == null ? 0 : field.count(),
                  count()));
    }
    return field;
  }

  PixelLayout layout() {
    return layout;
  }

  boolean isCompressed() {
    return compression != TiffCompression.NONE;
  }

  @Override
  public int count() {
    return across * down * (layout.channels() / segmentChannels);
  }

  @Override
  public int size(int segment) {
    return rowBytes * (tiled ? segmentHeight : rows(segment));
  }

  /** Returns the offset just past the last segment. */
  int end() {
    return (int) offsets.number(count() - 1) + size(count() - 1);
  }

  private int top(int segment) {
    return segment / across % down * segmentHeight;
  }

  private int rows(int segment) {
    return Math.min(segmentHeight, layout.height() - top(segment));
  }

  /** Uncompressed bytes past a whole segment are no part of the image. */
  private long storedBytes(int segment) {
    long listed = byteCounts == null ? size(segment) : byteCounts.number(segment);
    return isCompressed() ? listed : Math.min(listed, (long) rowBytes * segmentHeight);
  }

  private String name(int segment) {
    return (tiled ? "tile " : "strip ") + segment;
  }

  private PermanentFailureException tooShort(int segment, long bytes) {
    return file.refusal(
        offsets.number(segment),
        "the TIFF image is damaged: %s has %s of its %s bytes"
            .formatted(name(segment), bytes, size(segment)));
  }

  @Override
  public byte[] decompress(int segment) throws PermanentFailureException {
    return decompress(segment, 0);
  }

  private byte[] decompress(int segment, int shift) throws PermanentFailureException {
    int start = (int) offsets.number(segment) + shift;
    int length = isCompressed() ? (int) storedBytes(segment) : size(segment);
    byte[] bytes = Arrays.copyOfRange(file.bytes(), start, start + length);
    if (tags.number(TAG_FILL_ORDER, 1) == FILL_ORDER_RIGHT_TO_LEFT
        && compression != TiffCompression.JPEG) {
      for (int i = 0; i < bytes.length; i++) {
        bytes[i] = (byte) (Integer.reverse(bytes[i]) >>> 24);
      }
    }
    if (isCompressed()) {
      bytes = expand(segment, bytes);
    }
    int predictor = predictor();
    if (predictor != TiffPredictor.NONE) {
      TiffPredictor.undo(
          predictor, bytes, rowBytes, segmentChannels, layout.bits() / Byte.SIZE, order);
    }
    return bytes;
  }

  private byte[] expand(int segment, byte[] packed) throws PermanentFailureException {
    // Some writers fill up the last strip, even where it is the only one.
    long listedRows = tiled ? segmentHeight : tags.number(TAG_ROWS_PER_STRIP, segmentHeight);
    long room = Math.min(listedRows, Integer.MAX_VALUE) * rowBytes;
    byte[] bytes = new byte[room <= 1 << 20 ? (int) room : rowBytes * segmentHeight];
    int size;
    try {
      size =
          compression == TiffCompression.JPEG
              ? TiffCompression.jpeg(jpegTables(), packed, segmentWidth, bytes)
              : TiffCompression.decompress(compression, packed, bytes);
    } catch (IOException e) {
      throw file.refusal(
          offsets.number(segment),
          "the TIFF image is damaged: %s does not decompress%s"
              .formatted(name(segment), EncodedImage.detail(e)));
    }
    if (size < size(segment)) {
      throw tooShort(segment, size);
    }
    if (size > bytes.length) {
      throw file.refusal(
          offsets.number(segment),
          name(segment) + " holds more samples than the TIFF image's size has room for");
    }
    return bytes.length == size(segment) ? bytes : Arrays.copyOf(bytes, size(segment));
  }

  private byte[] jpegTables() {
    return tags.field(TAG_JPEG_TABLES).map(tag -> Metadata.bytes(tag.value())).orElse(new byte[0]);
  }

  private int predictor() throws PermanentFailureException {
    long predictor = tags.number(TAG_PREDICTOR, TiffPredictor.NONE);
    String problem;
    if (predictor == TiffPredictor.NONE) {
      return TiffPredictor.NONE;
    } else if (predictor != TiffPredictor.HORIZONTAL && predictor != TiffPredictor.FLOATING_POINT) {
      problem = ", which is not read";
    } else if (!TiffCompression.takesPredictor(compression)) {
      problem = " without a compression that takes one, and readers disagree on what that means";
    } else if (!hasByteOrder() && layout.bits() != Byte.SIZE) {
      problem = " on samples of " + layout.bits() + " bits, which is not read";
    } else {
      return (int) predictor;
    }
    throw file.refusal(
        tags.offsetOf(TAG_PREDICTOR), "the TIFF image has predictor " + predictor + problem);
  }

  /** Samples of other depths are a stream of bits, whatever the file's byte order is. */
  private boolean hasByteOrder() {
    return List.of(16, 24, 32, 64).contains(layout.bits());
  }

  /**
   * Decodes the image.
   *
   * @param shift added to the offset of each segment, to reach a plane that has no directory
   */
  Pixels pixels(int shift) throws IOException {
    file.limit().check((double) layout.width() * layout.height() * layout.channels());
    file.limit().check((double) segmentWidth * segmentHeight * segmentChannels);
    Pixels pixels = new Pixels(layout);
    for (int segment = 0; segment < count(); segment++) {
      byte[] bytes = decompress(segment, shift);
      if (hasByteOrder() && order.equals(ByteOrder.LITTLE_ENDIAN)) {
        int size = layout.bits() / Byte.SIZE;
        for (int at = 0; at < bytes.length; at += size) {
          ArrayUtils.reverse(bytes, at, at + size);
        }
      }
      place(segment, bytes, pixels);
    }
    return pixels;
  }

  private void place(int segment, byte[] bytes, Pixels pixels) {
    int bits = layout.bits();
    int left = segment % across * segmentWidth;
    int samples = Math.min(segmentWidth, layout.width() - left) * segmentChannels;
    int first = left * layout.channels() + segment / (across * down);
    int step = layout.channels() / segmentChannels;
    for (int row = 0; row < rows(segment); row++) {
      int y = top(segment) + row;
      if (step == 1 && bits % Byte.SIZE == 0) {
        int size = bits / Byte.SIZE;
        int to = (int) (y * layout.rowBytes()) + first * size;
        System.arraycopy(bytes, row * rowBytes, pixels.bytes(), to, samples * size);
        continue;
      }
      long start = (long) row * rowBytes * Byte.SIZE;
      for (int i = 0; i < samples; i++) {
        pixels.set(y, first + i * step, Pixels.bitsAt(bytes, start + (long) i * bits, bits));
      }
    }
  }
}
