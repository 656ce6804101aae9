package org.freefactory.images;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.awt.image.Raster;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.zip.InflaterInputStream;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import org.tukaani.xz.SingleXZInputStream;

/** Undoes the compressions of TIFF. Data that ends early or fails a checksum is never padded. */
final class TiffCompression {
  static final int NONE = 1;
  static final int LZW = 5;
  static final int JPEG = 7;
  static final int PACK_BITS = 32773;
  private static final int DEFLATE = 8;
  private static final int OLD_DEFLATE = 32946;
  private static final int LZMA = 34925;
  private static final int ZSTD = 50000;

  private static final int LZW_CLEAR = 256;
  private static final int LZW_END = 257;
  private static final int LZW_CODES = 4096;
  private static final int MOST_LZMA_KIB = 128 << 10;

  private TiffCompression() {}

  /** Returns the name of a compression that is not undone here. */
  static Optional<String> unsupported(long code) {
    return Optional.ofNullable(
        switch ((int) code) {
          case NONE, LZW, JPEG, PACK_BITS, DEFLATE, OLD_DEFLATE, LZMA, ZSTD -> null;
          case 2, 3, 4, 32771 -> "CCITT fax coding";
          case 6 -> "old-style JPEG";
          case 33003, 33004, 33005, 34712 -> "JPEG 2000";
          case 34887 -> "LERC";
          case 22610, 34934 -> "JPEG XR";
          case 50001 -> "WebP";
          case 50002, 52546 -> "JPEG XL";
          default -> "method " + code;
        });
  }

  static boolean takesPredictor(int code) {
    return code != NONE && code != PACK_BITS && code != JPEG;
  }

  /**
   * Fills {@code out} from its start, and returns how many bytes there were. That is more than
   * {@code out} has if they do not fit.
   *
   * @throws IOException if the data is damaged
   */
  static int decompress(int code, byte[] in, byte[] out) throws IOException {
    InputStream packed = new ByteArrayInputStream(in);
    return switch (code) {
      case LZW -> lzw(in, out);
      case PACK_BITS -> packBits(in, out);
      case DEFLATE, OLD_DEFLATE -> drain(new InflaterInputStream(packed), out);
      case LZMA -> drain(new SingleXZInputStream(packed, MOST_LZMA_KIB), out);
      case ZSTD -> drain(new ZstdInputStreamNoFinalizer(packed), out);
      default -> drain(packed, out);
    };
  }

  /** A stream verifies its checksum only when it is read to the end. */
  private static int drain(InputStream stream, byte[] out) throws IOException {
    try (stream) {
      return stream.readNBytes(out, 0, out.length) + (stream.read() < 0 ? 0 : 1);
    }
  }

  private static int packBits(byte[] in, byte[] out) {
    int size = 0;
    for (int at = 0; at + 1 < in.length; ) {
      int header = in[at++];
      if (header == Byte.MIN_VALUE) {
        continue;
      }
      int length = header < 0 ? 1 - header : Math.min(header + 1, in.length - at);
      if (length > out.length - size) {
        return size + length;
      }
      if (header < 0) {
        Arrays.fill(out, size, size + length, in[at++]);
      } else {
        System.arraycopy(in, at, out, size, length);
        at += length;
      }
      size += length;
    }
    return size;
  }

  /**
   * Every string of the table has been put out before, so an entry is a range of the output. The
   * codes of libtiff's first versions have their lowest bit first, and grow one code later.
   */
  private static int lzw(byte[] in, byte[] out) throws IOException {
    boolean old = in.length > 1 && in[0] == 0 && (in[1] & 1) == 1;
    int[] starts = new int[LZW_CODES];
    int[] lengths = new int[LZW_CODES];
    int next = LZW_END + 1;
    int size = 0;
    int previousLength = 0;
    for (long bit = 0; ; ) {
      int width = Math.min(12, Integer.SIZE - Integer.numberOfLeadingZeros(old ? next : next + 1));
      if (bit + width > (long) in.length * Byte.SIZE) {
        return size;
      }
      int code = old ? lowBitsFirst(in, bit, width) : (int) Pixels.bitsAt(in, bit, width);
      bit += width;
      if (code == LZW_END) {
        return size;
      }
      if (code == LZW_CLEAR) {
        next = LZW_END + 1;
        previousLength = 0;
        continue;
      }
      if (previousLength > 0 && next < LZW_CODES) {
        starts[next] = size - previousLength;
        lengths[next++] = previousLength + 1;
      }
      int length = code < LZW_CLEAR ? 1 : lengths[code];
      // Some writers give the end code the wrong width, so the last bytes may be anything.
      if (size == out.length && (long) in.length * Byte.SIZE - bit < Short.SIZE) {
        return size;
      }
      if (code >= next) {
        throw new IOException("an LZW code is not in the table");
      }
      if (length > out.length - size) {
        return size + length;
      }
      for (int i = 0; i < length; i++) {
        out[size + i] = code < LZW_CLEAR ? (byte) code : out[starts[code] + i];
      }
      size += length;
      previousLength = length;
    }
  }

  private static int lowBitsFirst(byte[] in, long position, int count) {
    int value = 0;
    for (int i = 0; i < count; i++) {
      value |= ((in[(int) ((position + i) >> 3)] >> ((position + i) & 7)) & 1) << i;
    }
    return value;
  }

  /**
   * Decodes grey JPEG of 8 bits, as {@link #decompress} does the others.
   *
   * @param tables a JPEG stream of the tables that all strips share, or nothing
   */
  static int jpeg(byte[] tables, byte[] in, int width, byte[] out) throws IOException {
    ByteArrayOutputStream whole = new ByteArrayOutputStream();
    // The tables' end marker and the strip's start marker are left out.
    int marker = tables.length > 2 && in.length > 2 ? 2 : 0;
    whole.write(tables, 0, marker == 0 ? 0 : tables.length - marker);
    whole.write(in, marker, in.length - marker);
    List<String> warnings = new ArrayList<>();
    ImageReader reader = ImageIO.getImageReadersByFormatName("jpeg").next();
    try (ImageInputStream stream = new ByteArrayImageInputStream(whole.toByteArray())) {
      reader.addIIOReadWarningListener((source, warning) -> warnings.add(warning));
      reader.setInput(stream, false, true);
      if (reader.getWidth(0) != width || reader.getHeight(0) > out.length / width) {
        throw new IOException("its JPEG stream has another size");
      }
      Raster raster = reader.readRaster(0, null);
      if (!warnings.isEmpty() || raster.getNumBands() != 1) {
        throw new IOException(warnings.isEmpty() ? "its JPEG stream has colours" : warnings.get(0));
      }
      raster.getDataElements(0, 0, width, raster.getHeight(), out);
      return width * raster.getHeight();
    } catch (RuntimeException e) {
      throw new IOException(e.getMessage(), e);
    } finally {
      reader.dispose();
    }
  }
}
