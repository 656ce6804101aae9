package org.freefactory.images;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.zip.CRC32;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import org.apache.commons.io.output.UnsynchronizedByteArrayOutputStream;
import org.apache.commons.math3.fraction.BigFraction;
import org.freefactory.images.PixelLayout.Alpha;
import org.freefactory.images.PixelLayout.Colours;

/**
 * Writes PNG. The JDK's writer is not used, since it picks the colour type and the depth itself,
 * and scales samples to fit them.
 */
final class PngWriter {
  private static final byte[] SIGNATURE = HexFormat.of().parseHex("89504e470d0a1a0a");
  private static final int NO_FILTER = 0;
  private static final int PAETH = 4;

  /** The level of the JDK's writer. Higher ones are much slower on a camera's noise. */
  private static final int DEFLATE_LEVEL = 4;

  private PngWriter() {}

  /** Takes a layout that PNG has. The resolution is rounded to whole pixels per metre. */
  static byte[] encode(Pixels pixels, Metadata metadata) throws IOException {
    PixelLayout layout = pixels.layout();
    int kind =
        (layout.colours() == Colours.PALETTE ? PngFile.HAS_PALETTE : 0)
            | (layout.colours() == Colours.GREY ? 0 : PngFile.HAS_COLOUR)
            | (layout.alpha() == Alpha.STRAIGHT ? PngFile.HAS_ALPHA : 0);
    // Unlike the JDK's, this stream grows without copying what it has.
    UnsynchronizedByteArrayOutputStream out = UnsynchronizedByteArrayOutputStream.builder().get();
    out.write(SIGNATURE);
    ByteBuffer header = ByteBuffer.allocate(13).putInt(layout.width()).putInt(layout.height());
    addChunk(out, "IHDR", header.put((byte) layout.bits()).put((byte) kind).array());
    if (layout.colours() == Colours.PALETTE) {
      byte[] colours = new byte[layout.palette().size()];
      for (int i = 0; i < colours.length; i++) {
        colours[i] = (byte) (layout.palette().get(i % 3 * (colours.length / 3) + i / 3) >> 8);
      }
      addChunk(out, "PLTE", colours);
    }
    addResolution(out, metadata.resolution());
    if (!metadata.description().isEmpty() && !metadata.description().contains("\0")) {
      addChunk(
          out,
          "iTXt",
          (PngFile.DESCRIPTION + "\0\0\0\0\0" + metadata.description()).getBytes(UTF_8));
    }
    addSamples(out, pixels);
    addChunk(out, "IEND", new byte[0]);
    return out.toByteArray();
  }

  private static void addResolution(OutputStream out, Resolution resolution) throws IOException {
    double scale =
        switch (resolution.unit()) {
          case NONE -> 1;
          case INCH -> 100 / 2.54;
          case CENTIMETRE -> 100;
        };
    long x = Math.round(resolution.x().doubleValue() * scale);
    long y = Math.round(resolution.y().doubleValue() * scale);
    boolean hasUnit = resolution.unit() != Resolution.Unit.NONE;
    // A rounded ratio such as 1.4 to 1.6 would give the pixels a wrong shape.
    boolean tooCoarse =
        !hasUnit
            && !resolution.equals(
                new Resolution(new BigFraction(x), new BigFraction(y), Resolution.Unit.NONE));
    if (!resolution.equals(Resolution.UNKNOWN)
        && !tooCoarse
        && Math.min(x, y) > 0
        && Math.max(x, y) <= Integer.MAX_VALUE) {
      ByteBuffer data = ByteBuffer.allocate(9).putInt((int) x).putInt((int) y);
      addChunk(out, "pHYs", data.put((byte) (hasUnit ? 1 : 0)).array());
    }
  }

  private static void addSamples(OutputStream out, Pixels pixels) throws IOException {
    PixelLayout layout = pixels.layout();
    byte[] bytes = pixels.bytes();
    int rowBytes = (int) layout.rowBytes();
    int pixel = layout.channels() * layout.bits() / Byte.SIZE;
    boolean filtered = pixel > 0 && layout.colours() != Colours.PALETTE;
    byte[] row = new byte[rowBytes];
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    Deflater codec = new Deflater(DEFLATE_LEVEL);
    try (OutputStream deflater = new DeflaterOutputStream(packed, codec)) {
      for (int start = 0; start < bytes.length; start += rowBytes) {
        System.arraycopy(bytes, start, row, 0, rowBytes);
        for (int i = 0, at = start; filtered && i < rowBytes; i++, at++) {
          int left = i < pixel ? 0 : bytes[at - pixel] & 0xff;
          int up = start == 0 ? 0 : bytes[at - rowBytes] & 0xff;
          int corner = start == 0 || i < pixel ? 0 : bytes[at - rowBytes - pixel] & 0xff;
          row[i] -= (byte) paeth(left, up, corner);
        }
        deflater.write(filtered ? PAETH : NO_FILTER);
        deflater.write(row);
        if (packed.size() >= 1 << 20) {
          addChunk(out, "IDAT", packed.toByteArray());
          packed.reset();
        }
      }
    } finally {
      codec.end();
    }
    addChunk(out, "IDAT", packed.toByteArray());
  }

  private static int paeth(int left, int up, int corner) {
    int fromLeft = Math.abs(up - corner);
    int fromUp = Math.abs(left - corner);
    int fromCorner = Math.abs(left + up - 2 * corner);
    return fromLeft <= fromUp && fromLeft <= fromCorner ? left : fromUp <= fromCorner ? up : corner;
  }

  private static void addChunk(OutputStream out, String type, byte[] data) throws IOException {
    byte[] name = type.getBytes(US_ASCII);
    CRC32 checksum = new CRC32();
    checksum.update(name);
    checksum.update(data);
    out.write(ByteBuffer.allocate(8).putInt(data.length).put(name).array());
    out.write(data);
    out.write(ByteBuffer.allocate(4).putInt((int) checksum.getValue()).array());
  }
}
