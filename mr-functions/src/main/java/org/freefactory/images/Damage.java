package org.freefactory.images;

import com.twelvemonkeys.imageio.metadata.Entry;
import com.twelvemonkeys.imageio.metadata.tiff.TIFF;
import com.twelvemonkeys.imageio.metadata.tiff.TIFFReader;
import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import org.freefactory.records.Malformed;
import org.freefactory.step.PermanentFailureException;

/** Looks for what decoders pass over without a word, leaving pixels wrong or lost. */
final class Damage {
  private static final int PNG_SIGNATURE_BYTES = 8;

  /** A chunk's length, type and checksum. */
  private static final int PNG_FRAME_BYTES = 12;

  private static final int PNG_END = 0x49454e44;
  private static final int PNG_ANIMATION = 0x6163544c;
  private static final int PNG_TRANSPARENCY = 0x74524e53;
  private static final int TIFF_BLACK_IS_ZERO = 1;
  private static final int TIFF_RGB = 2;

  /**
   * From the start of a code stream to the depth of its first channel, whose top bit is the sign.
   */
  private static final int JP2_DEPTH = 42;

  private static final int JP2_WIDTH = 8;
  private static final int JP2_CODE_STREAM = 0x6a703263;
  private static final short JP2_START = (short) 0xff4f;
  private static final short JP2_END = (short) 0xffd9;

  private Damage() {}

  /** The JDK's decoder ignores the checksums. */
  static void checkPng(byte[] file, String path) throws PermanentFailureException {
    ByteBuffer bytes = ByteBuffer.wrap(file);
    int chunk = PNG_SIGNATURE_BYTES;
    for (int type = 0; type != PNG_END; ) {
      int room = file.length - chunk - PNG_FRAME_BYTES;
      if (room < 0 || Integer.toUnsignedLong(bytes.getInt(chunk)) > room) {
        throw Malformed.at(path, chunk, "the PNG image is cut short");
      }
      int length = bytes.getInt(chunk);
      CRC32 checksum = new CRC32();
      checksum.update(file, chunk + Integer.BYTES, Integer.BYTES + length);
      if ((int) checksum.getValue() != bytes.getInt(chunk + 2 * Integer.BYTES + length)) {
        throw Malformed.at(path, chunk, "the PNG chunk does not match its checksum");
      }
      type = bytes.getInt(chunk + Integer.BYTES);
      if (type == PNG_ANIMATION || type == PNG_TRANSPARENCY) {
        throw Malformed.at(path, chunk, "the PNG image's animation or transparency would be lost");
      }
      chunk += PNG_FRAME_BYTES + length;
    }
  }

  /** The decoder turns other kinds into these, and so inverts an image whose zero is white. */
  static void checkTiff(byte[] file, String path) throws IOException {
    Entry tag =
        new TIFFReader()
            .read(new ByteArrayImageInputStream(file))
            .getEntryById(TIFF.TAG_PHOTOMETRIC_INTERPRETATION);
    int kind = tag == null ? TIFF_BLACK_IS_ZERO : ((Number) tag.getValue()).intValue();
    if (kind != TIFF_BLACK_IS_ZERO && kind != TIFF_RGB) {
      throw Malformed.at(
          path,
          0,
          "the TIFF image is neither RGB nor grey with black as zero, so values would change");
    }
  }

  /** The start of a JPEG 2000 file decodes as a blurred image, and signed bytes as unsigned. */
  static void checkJpeg2000(byte[] file, String path) throws PermanentFailureException {
    ByteBuffer bytes = ByteBuffer.wrap(file);
    boolean found = bytes.getShort(0) == JP2_START || narrowToCodeStream(bytes);
    if (!found
        || bytes.remaining() <= JP2_DEPTH
        || bytes.getShort(bytes.limit() - Short.BYTES) != JP2_END) {
      throw Malformed.at(path, bytes.limit(), "the JPEG 2000 image is cut short");
    }
    if (bytes.get(bytes.position() + JP2_DEPTH) < 0) {
      throw Malformed.at(path, bytes.position() + JP2_DEPTH, "the JPEG 2000 image is signed");
    }
  }

  /** Reads the size from the code stream's own header, which is what the decoder allocates by. */
  static double samplesInJpeg2000(byte[] file, String path) throws PermanentFailureException {
    checkJpeg2000(file, path);
    ByteBuffer bytes = ByteBuffer.wrap(file);
    int start = bytes.getShort(0) != JP2_START && narrowToCodeStream(bytes) ? bytes.position() : 0;
    return (double) Integer.toUnsignedLong(bytes.getInt(start + JP2_WIDTH))
        * Integer.toUnsignedLong(bytes.getInt(start + JP2_WIDTH + Integer.BYTES))
        * bytes.getChar(start + JP2_DEPTH - Short.BYTES);
  }

  /** A box has a length, a type and perhaps a longer length. Without a length it is the last. */
  private static boolean narrowToCodeStream(ByteBuffer bytes) {
    while (bytes.remaining() >= 2 * Long.BYTES) {
      int box = bytes.position();
      int room = bytes.remaining();
      long length = Integer.toUnsignedLong(bytes.getInt());
      int type = bytes.getInt();
      length = length == 0 ? room : length == 1 ? bytes.getLong() : length;
      if (length < bytes.position() - box || length > room) {
        return false;
      }
      if (type == JP2_CODE_STREAM) {
        bytes.limit(box + (int) length);
        return true;
      }
      bytes.position(box + (int) length);
    }
    return false;
  }
}
