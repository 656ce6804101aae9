package org.freefactory.images;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.awt.image.Raster;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.math3.fraction.BigFraction;
import org.freefactory.images.PixelLayout.Alpha;
import org.freefactory.images.PixelLayout.Colours;
import org.freefactory.step.PermanentFailureException;

/**
 * A JP2 file, or a bare JPEG 2000 code stream. The decoder is given only the code stream, and only
 * of a kind that it reads exactly: it takes the start of a file for a blurred image, and signed
 * samples for unsigned ones.
 */
final class Jpeg2000File implements ImageFile {
  private static final int START_AND_SIZE = 0xff4fff51;
  private static final int COMMENT = 0xff64;
  private static final int TILE = 0xff90;
  private static final int TILE_DATA = 0xff93;
  private static final int END = 0xffd9;

  /** Offsets in the code stream, whose first marker gives the size. */
  private static final int CAPABILITIES = 6;

  private static final int WIDTH = 8;
  private static final int CHANNELS = 40;

  /**
   * The first of three bytes for each channel: the sign and depth, and the steps across and down.
   */
  private static final int DEPTH = 42;

  /** The capabilities of the standard's parts 2 and 15. */
  private static final int EXTENSIONS = 0xc000;

  private static final int MOST_CHANNELS = 4;
  private static final Set<String> PARENT_BOXES = Set.of("jp2h", "res ");
  private static final Set<String> LAYOUT_BOXES =
      Set.of("jP  ", "ftyp", "rreq", "ihdr", "bpcc", "cdef", "jp2c");

  /** What encoders write when they are given no comment. */
  private static final Pattern ENCODER_NAME =
      Pattern.compile("Created by:? (OpenJPEG|JJ2000) version[ :0-9.]*");

  private record Box(String type, int offset, ByteBuffer data) {}

  private final EncodedImage file;
  private final List<Box> boxes = new ArrayList<>();
  private final List<Box> comments = new ArrayList<>();
  private final ByteBuffer stream;
  private final int start;

  Jpeg2000File(EncodedImage file) throws IOException {
    this.file = file;
    ByteBuffer bytes = ByteBuffer.wrap(file.bytes());
    if (isBare()) {
      boxes.add(new Box("jp2c", 0, bytes));
    } else {
      addBoxes(bytes, 0, 0);
    }
    Box code = find("jp2c").orElseThrow(this::cutShort);
    stream = code.data();
    start = code.offset();
    if (stream.limit() < DEPTH + 3 || stream.getChar(stream.limit() - Short.BYTES) != END) {
      throw cutShort();
    }
    if (stream.getInt(0) != START_AND_SIZE
        || channels() == 0
        || stream.limit() < DEPTH + 3 * channels()) {
      throw file.refusal(start, "the JPEG 2000 image is damaged: it does not begin with its size");
    }
    file.limit().check((double) extent(0) * extent(1) * channels());
    findComments();
  }

  private boolean isBare() {
    return ByteBuffer.wrap(file.bytes()).getInt(0) == START_AND_SIZE;
  }

  private int channels() {
    return stream.getChar(CHANNELS);
  }

  /** Returns the width or the height, which is the grid's less the image's offset on it. */
  private long extent(int axis) {
    int at = WIDTH + axis * Integer.BYTES;
    return Math.abs(
        Integer.toUnsignedLong(stream.getInt(at))
            - Integer.toUnsignedLong(stream.getInt(at + Long.BYTES)));
  }

  private PermanentFailureException cutShort() {
    return file.refusal(file.bytes().length, "the JPEG 2000 image is cut short");
  }

  /** A box has a length, a type and perhaps a longer length. Without a length it is the last. */
  private void addBoxes(ByteBuffer bytes, int base, int depth) throws PermanentFailureException {
    for (int at = 0; at < bytes.limit(); ) {
      int room = bytes.limit() - at;
      long length = room < Long.BYTES ? -1 : Integer.toUnsignedLong(bytes.getInt(at));
      int head = length == 1 && room >= 2 * Long.BYTES ? 2 * Long.BYTES : Long.BYTES;
      length = length == 0 ? room : head > Long.BYTES ? bytes.getLong(at + Long.BYTES) : length;
      if (length < head || length > room) {
        throw cutShort();
      }
      String type = new String(file.bytes(), base + at + Integer.BYTES, Integer.BYTES, ISO_8859_1);
      Box box = new Box(type, base + at + head, bytes.slice(at + head, (int) length - head));
      if (PARENT_BOXES.contains(type) && depth < PARENT_BOXES.size()) {
        addBoxes(box.data(), box.offset(), depth + 1);
      } else {
        boxes.add(box);
        file.checkCount(boxes.size(), "boxes", box.offset());
      }
      at += (int) length;
    }
  }

  /** Walks the markers of the main header and of each tile's, and steps over the tiles' data. */
  private void findComments() throws PermanentFailureException {
    int end = stream.limit() - Short.BYTES;
    long tileEnd = end;
    for (int at = Short.BYTES; at < end; ) {
      int marker = stream.getChar(at);
      int length = stream.getChar(Math.min(at + Short.BYTES, end));
      long next = marker == TILE_DATA ? tileEnd : at + 2L + length;
      if (marker >> Byte.SIZE != 0xff || next <= at || next > end) {
        throw file.refusal(start + at, "the JPEG 2000 image is damaged: its markers do not add up");
      }
      if (marker == TILE && length >= Long.BYTES) {
        long tileBytes = Integer.toUnsignedLong(stream.getInt(at + 6));
        tileEnd = tileBytes == 0 ? end : at + tileBytes;
      } else if (marker == COMMENT && length >= 4) {
        comments.add(new Box("comment", start + at + 6, stream.slice(at + 6, length - 4)));
        file.checkCount(comments.size(), "comments", start + at);
      }
      at = (int) next;
    }
  }

  private Optional<Box> find(String type) {
    return boxes.stream().filter(box -> box.type().equals(type)).findFirst();
  }

  private void refuseIf(boolean condition, int offset, String what)
      throws PermanentFailureException {
    if (condition) {
      throw file.refusal(offset, "the JPEG 2000 image " + what + ", which is not read");
    }
  }

  @Override
  public Pixels pixels() throws IOException {
    refuseIf(
        (stream.getChar(CAPABILITIES) & EXTENSIONS) != 0,
        start + CAPABILITIES,
        "uses an extension of the standard, such as HTJ2K");
    refuseIf(channels() > MOST_CHANNELS, start + CHANNELS, "has more than four channels");
    int bits = stream.get(DEPTH) + 1;
    for (int at = DEPTH; at < DEPTH + 3 * channels(); at += 3) {
      refuseIf(stream.get(at) < 0, start + at, "is signed");
      refuseIf(stream.get(at) + 1 != bits, start + at, "has channels that differ in depth");
      refuseIf(stream.getChar(at + 1) != 0x0101, start + at + 1, "has a subsampled channel");
    }
    refuseIf(bits > Short.SIZE, start + DEPTH, "has more than 16 bits");
    refuseIf(find("pclr").isPresent(), find("pclr").map(Box::offset).orElse(0), "has a palette");
    Colours colours = colours();
    Alpha alpha = alpha(colours);
    Raster raster =
        file.decode(
            ImageFormat.JP2,
            Metadata.bytes(stream),
            start,
            "the JPEG 2000 image is damaged, or is coded in a way that the decoder lacks");
    refuseIf(
        raster.getWidth() != extent(0)
            || raster.getHeight() != extent(1)
            || raster.getNumBands() != channels(),
        start + WIDTH,
        "lies on its grid in a way that the decoder mistakes");
    return Pixels.of(
        PixelLayout.unsigned(
            raster.getWidth(), raster.getHeight(), channels(), bits, colours, alpha),
        raster);
  }

  /** Returns the number of a colour space, unless the box has a profile in its place. */
  private static Optional<Integer> enumerated(Box box) {
    return box.type().equals("colr") && box.data().limit() >= 7 && box.data().get(0) == 1
        ? Optional.of(box.data().getInt(3))
        : Optional.empty();
  }

  private Colours colours() throws PermanentFailureException {
    Box box = find("colr").orElse(null);
    int space = channels() < 3 ? LosslessJpeg2000.GREY : LosslessJpeg2000.SRGB;
    if (box != null) {
      // 0 means black and white, but OpenJPEG also writes it for channels that it knows nothing of.
      space = enumerated(box).filter(code -> code != 0 || channels() == 1).orElse(space);
      // An ICC profile names its colour space at byte 16.
      String profile =
          enumerated(box).isEmpty() && box.data().limit() >= 23
              ? new String(file.bytes(), box.offset() + 19, Integer.BYTES, ISO_8859_1)
              : "RGB ";
      space = profile.equals("GRAY") ? LosslessJpeg2000.GREY : profile.equals("RGB ") ? space : -1;
      refuseIf(
          space != LosslessJpeg2000.GREY && space != LosslessJpeg2000.SRGB,
          box.offset(),
          "has a colour space other than grey and RGB, such as YCC or CMYK");
    }
    return space == LosslessJpeg2000.SRGB && channels() >= 3 ? Colours.RGB : Colours.GREY;
  }

  /** The box has a count, and then for each channel its number, its kind and its colour. */
  private Alpha alpha(Colours colours) throws PermanentFailureException {
    Box box = find("cdef").orElse(null);
    Alpha alpha = Alpha.NONE;
    for (int at = Short.BYTES; box != null && at + 6 <= box.data().limit(); at += 6) {
      int channel = box.data().getChar(at);
      int kind = box.data().getChar(at + 2);
      int colour = box.data().getChar(at + 4);
      boolean isAlpha = kind == 1 || kind == 2;
      refuseIf(
          channel < colours.leastChannels
              ? kind != 0 || colour != channel + 1
              : kind == 0 || (isAlpha && channel > colours.leastChannels),
          box.offset() + at,
          "has its channels in an order of its own");
      if (isAlpha && channel < channels()) {
        alpha = kind == 1 ? Alpha.STRAIGHT : Alpha.PREMULTIPLIED;
      }
    }
    return alpha;
  }

  @Override
  public long imageCount() {
    return boxes.stream().filter(box -> box.type().equals("jp2c")).count();
  }

  @Override
  public boolean isAlready(ImageFormat format) throws IOException {
    boolean already = format == ImageFormat.JP2 && !isBare();
    if (already) {
      pixels();
    }
    return already;
  }

  @Override
  public Metadata metadata() throws IOException {
    String description = "";
    Resolution resolution = Resolution.UNKNOWN;
    List<Metadata.Item> others = new ArrayList<>();
    long size = 0;
    for (Box box : Stream.concat(boxes.stream(), comments.stream()).toList()) {
      if (LAYOUT_BOXES.contains(box.type()) || enumerated(box).isPresent()) {
        continue;
      }
      size += box.data().limit();
      Metadata.checkSize(file, box.offset(), size);
      boolean comment = box.type().equals("comment");
      byte[] bytes = Metadata.bytes(box.data());
      Object value = comment || box.type().equals("xml ") ? Metadata.text(bytes, UTF_8) : bytes;
      if (comment && value instanceof String text && ENCODER_NAME.matcher(text).matches()) {
        continue;
      }
      if (comment && value instanceof String text && description.isEmpty()) {
        description = text;
      } else if (isResolution(box) && resolution.equals(Resolution.UNKNOWN)) {
        resolution = Resolution.perMetre(perMetre(box.data(), 1), perMetre(box.data(), 0));
      } else {
        others.add(new Metadata.Item("JPEG 2000 " + box.type().strip(), box.offset(), value));
      }
    }
    return new Metadata(description, resolution, others);
  }

  private static boolean isResolution(Box box) {
    return (box.type().equals("resc") || box.type().equals("resd"))
        && box.data().limit() == 10
        && box.data().getChar(2) != 0
        && box.data().getChar(6) != 0;
  }

  /** The box has a fraction for down and one for across, and then a power of ten for each. */
  private static BigFraction perMetre(ByteBuffer box, int axis) {
    return new BigFraction((int) box.getChar(4 * axis), (int) box.getChar(4 * axis + 2))
        .multiply(new BigFraction(10).pow(box.get(8 + axis)));
  }
}
