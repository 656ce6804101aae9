package org.freefactory.images;

import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import org.freefactory.records.Malformed;
import org.freefactory.step.PermanentFailureException;

/** Looks for the damage that decoders pass over, leaving wrong pixels. */
final class Damage {
  private static final int PNG_SIGNATURE_BYTES = 8;

  /** A chunk's length, type and checksum. */
  private static final int PNG_FRAME_BYTES = 12;

  private static final int PNG_END = 0x49454e44;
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
      chunk += PNG_FRAME_BYTES + length;
    }
  }

  /** The start of a JPEG 2000 file decodes without complaint, as a blurred image. */
  static void checkJpeg2000(byte[] file, String path) throws PermanentFailureException {
    ByteBuffer bytes = ByteBuffer.wrap(file);
    long end = bytes.getShort(0) == JP2_START ? file.length : endOfCodeStream(bytes);
    if (end > file.length || bytes.getShort((int) end - Short.BYTES) != JP2_END) {
      throw Malformed.at(path, Math.min(end, file.length), "the JPEG 2000 image is cut short");
    }
  }

  /** A box has a length, a type and perhaps a longer length. Without a length it is the last. */
  private static long endOfCodeStream(ByteBuffer bytes) {
    long end = 0;
    while (end <= bytes.limit() - 2 * Long.BYTES) {
      int box = (int) end;
      long length = Integer.toUnsignedLong(bytes.getInt(box));
      length = length == 1 ? bytes.getLong(box + Long.BYTES) : length;
      if (length < Long.BYTES) {
        return bytes.limit();
      }
      end += Math.min(length, Integer.MAX_VALUE);
      if (bytes.getInt(box + Integer.BYTES) == JP2_CODE_STREAM) {
        return end;
      }
    }
    return Long.MAX_VALUE;
  }
}
