package org.freefactory.images;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.awt.image.Raster;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import java.util.zip.InflaterInputStream;
import org.apache.commons.math3.fraction.BigFraction;
import org.freefactory.images.PixelLayout.Alpha;
import org.freefactory.images.PixelLayout.Colours;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/** A PNG file. The JDK decodes its samples, but ignores its checksums and applies transparency. */
final class PngFile implements ImageFile {
  static final int SIGNATURE_BYTES = 8;
  static final String DESCRIPTION = "Description";

  /** The bits of a colour type. */
  static final int HAS_PALETTE = 1;

  static final int HAS_COLOUR = 2;
  static final int HAS_ALPHA = 4;

  /** A chunk's length, type and checksum. */
  private static final int FRAME_BYTES = 12;

  private static final int HEADER_BYTES = 13;
  private static final Set<String> IMAGE_CHUNKS = Set.of("IHDR", "PLTE", "IDAT", "IEND");

  private record Chunk(String type, int offset, ByteBuffer data) {
    int end() {
      return offset + FRAME_BYTES + data.limit();
    }
  }

  private final EncodedImage file;
  private final List<Chunk> chunks = new ArrayList<>();

  PngFile(EncodedImage file) throws IOException {
    this.file = file;
    ByteBuffer bytes = ByteBuffer.wrap(file.bytes());
    int at = SIGNATURE_BYTES;
    for (String type = ""; !type.equals("IEND"); ) {
      int room = bytes.limit() - at - FRAME_BYTES;
      if (room < 0 || Integer.toUnsignedLong(bytes.getInt(at)) > room) {
        throw file.refusal(at, "the PNG image is cut short");
      }
      type = new String(file.bytes(), at + Integer.BYTES, Integer.BYTES, ISO_8859_1);
      Chunk chunk = new Chunk(type, at, bytes.slice(at + 2 * Integer.BYTES, bytes.getInt(at)));
      if (chunks.isEmpty()) {
        checkHeader(chunk);
      }
      CRC32 checksum = new CRC32();
      checksum.update(file.bytes(), at + Integer.BYTES, Integer.BYTES + chunk.data().limit());
      if ((int) checksum.getValue() != bytes.getInt(chunk.end() - Integer.BYTES)) {
        throw file.refusal(at, "the PNG chunk does not match its checksum");
      }
      if (Character.isUpperCase(type.charAt(0)) && !IMAGE_CHUNKS.contains(type)) {
        throw unknown(chunk);
      }
      chunks.add(chunk);
      file.checkCount(chunks.size(), "chunks", at);
      at = chunk.end();
    }
  }

  private void checkHeader(Chunk chunk) throws IOException {
    if (!chunk.type().equals("IHDR") || chunk.data().limit() != HEADER_BYTES) {
      throw chunk.type().equals("CgBI")
          ? unknown(chunk)
          : file.refusal(chunk.offset(), "the PNG image is damaged: it has no header");
    }
    file.limit()
        .check(
            (double) unsigned(chunk.data(), 0)
                * unsigned(chunk.data(), 4)
                * channels(chunk.data()));
  }

  private PermanentFailureException unknown(Chunk chunk) {
    return file.refusal(
        chunk.offset(),
        "the PNG image depends on a chunk of type %s, which is not read"
            .formatted(Printable.of(chunk.type())));
  }

  private static long unsigned(ByteBuffer data, int at) {
    return Integer.toUnsignedLong(data.getInt(at));
  }

  private static int channels(ByteBuffer header) {
    int kind = header.get(9);
    return ((kind & ~HAS_ALPHA) == HAS_COLOUR ? 3 : 1) + ((kind & HAS_ALPHA) == 0 ? 0 : 1);
  }

  private Optional<Chunk> find(String type) {
    return chunks.stream().filter(chunk -> chunk.type().equals(type)).findFirst();
  }

  private boolean hasPalette() {
    return (chunks.get(0).data().get(9) & HAS_PALETTE) != 0;
  }

  @Override
  public Pixels pixels() throws IOException {
    int data = find("IDAT").map(Chunk::offset).orElse(SIGNATURE_BYTES);
    Raster raster = file.decode(ImageFormat.PNG, forDecoder(), data, "the PNG image is damaged");
    ByteBuffer header = chunks.get(0).data();
    int channels = channels(header);
    int bits = header.get(8);
    Alpha keyed = find("tRNS").isPresent() ? Alpha.KEYED : Alpha.NONE;
    PixelLayout layout =
        PixelLayout.unsigned(
            raster.getWidth(),
            raster.getHeight(),
            channels,
            bits,
            hasPalette() ? Colours.PALETTE : channels < 3 ? Colours.GREY : Colours.RGB,
            channels % 2 == 0 ? Alpha.STRAIGHT : keyed);
    return Pixels.of(hasPalette() ? layout.withPalette(palette(1 << bits)) : layout, raster);
  }

  /** Leaves out the other chunks where the decoder would act on them. */
  private byte[] forDecoder() {
    if (!hasPalette() && find("tRNS").isEmpty()) {
      return file.bytes();
    }
    ByteArrayOutputStream bare = new ByteArrayOutputStream(file.bytes().length);
    bare.write(file.bytes(), 0, SIGNATURE_BYTES);
    for (Chunk chunk : chunks) {
      if (IMAGE_CHUNKS.contains(chunk.type())) {
        bare.write(file.bytes(), chunk.offset(), chunk.end() - chunk.offset());
      }
    }
    return bare.toByteArray();
  }

  private List<Integer> palette(int size) {
    ByteBuffer colours = find("PLTE").orElseThrow().data();
    return IntStream.range(0, 3 * size)
        .map(i -> i % size * 3 + i / size)
        .mapToObj(at -> at < colours.limit() ? Byte.toUnsignedInt(colours.get(at)) * 0x101 : 0)
        .toList();
  }

  @Override
  public long imageCount() {
    // The first frame of an animation is the still image itself, if it is declared before it.
    int still = find("IDAT").map(Chunk::offset).orElse(0);
    return 1
        + chunks.stream()
            .filter(chunk -> chunk.type().equals("fcTL") && chunk.offset() > still)
            .count();
  }

  @Override
  public boolean isAlready(ImageFormat format) throws IOException {
    if (format == ImageFormat.PNG) {
      pixels();
    }
    return format == ImageFormat.PNG;
  }

  @Override
  public Metadata metadata() throws IOException {
    String description = "";
    Resolution resolution = Resolution.UNKNOWN;
    List<Metadata.Item> others = new ArrayList<>();
    long size = 0;
    for (Chunk chunk : chunks) {
      if (IMAGE_CHUNKS.contains(chunk.type()) && (hasPalette() || !chunk.type().equals("PLTE"))) {
        continue;
      }
      Text text = text(chunk).orElse(null);
      size += chunk.data().limit() + (text == null ? 0 : text.value().length());
      Metadata.checkSize(file, chunk.offset(), size);
      Resolution given = resolution(chunk).orElse(null);
      String name = "PNG chunk " + chunk.type();
      if (given != null && resolution.equals(Resolution.UNKNOWN)) {
        resolution = given;
      } else if (text == null) {
        others.add(new Metadata.Item(name, chunk.offset(), Metadata.bytes(chunk.data())));
      } else if (text.keyword().equals(DESCRIPTION) && description.isEmpty()) {
        description = text.value();
      } else {
        others.add(
            new Metadata.Item(name + " (" + text.keyword() + ")", chunk.offset(), text.value()));
      }
    }
    int end = chunks.get(chunks.size() - 1).end();
    if (end < file.bytes().length) {
      Metadata.checkSize(file, end, size + file.bytes().length - end);
      byte[] rest = Arrays.copyOfRange(file.bytes(), end, file.bytes().length);
      others.add(new Metadata.Item("bytes after the PNG image", end, rest));
    }
    return new Metadata(description, resolution, others);
  }

  private static Optional<Resolution> resolution(Chunk chunk) {
    ByteBuffer data = chunk.data();
    if (!chunk.type().equals("pHYs") || data.limit() != 9 || (data.get(8) & ~1) != 0) {
      return Optional.empty();
    }
    BigFraction x = new BigFraction(unsigned(data, 0));
    BigFraction y = new BigFraction(unsigned(data, 4));
    return Optional.of(
        data.get(8) == 1 ? Resolution.perMetre(x, y) : new Resolution(x, y, Resolution.Unit.NONE));
  }

  /** The keyword of international text is followed by its language and translation, if any. */
  private record Text(String keyword, String value) {}

  /** Returns nothing for other chunks, and for text that only its chunk's bytes can keep. */
  private static Optional<Text> text(Chunk chunk) {
    String form =
        switch (chunk.type()) {
          case "tEXt" -> "([^\0]+)\0()()";
          case "zTXt" -> "([^\0]+)(\0)\0()";
          case "iTXt" -> "([^\0]+)\0(?:\0|(\1))\0([^\0]*\0[^\0]*)\0";
          default -> null;
        };
    if (form == null || chunk.data().limit() > Metadata.MOST_BYTES) {
      return Optional.empty();
    }
    byte[] data = Metadata.bytes(chunk.data());
    Matcher head = Pattern.compile(form).matcher(new String(data, ISO_8859_1));
    if (!head.lookingAt()) {
      return Optional.empty();
    }
    InputStream body = new ByteArrayInputStream(data, head.end(), data.length - head.end());
    try (InputStream in = head.end(2) > head.start(2) ? new InflaterInputStream(body) : body) {
      Charset charset = chunk.type().equals("iTXt") ? UTF_8 : ISO_8859_1;
      String language = new String(data, head.start(3), head.group(3).length(), UTF_8);
      String keyword = (head.group(1) + " " + language.replace('\0', ' ')).stripTrailing();
      return Metadata.text(in.readNBytes(Metadata.MOST_BYTES), charset) instanceof String value
          ? Optional.of(new Text(keyword, value))
          : Optional.empty();
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
