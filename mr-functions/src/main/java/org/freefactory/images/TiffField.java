package org.freefactory.images;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.stream.IntStream;
import javax.imageio.plugins.tiff.BaselineTIFFTagSet;
import javax.imageio.plugins.tiff.TIFFTag;

/**
 * One tag of a TIFF directory.
 *
 * @param offset of the value in its file
 * @param value in the file's byte order. For an unknown type, the bytes in the directory itself
 */
record TiffField(int tag, int type, long count, int offset, ByteBuffer value) {
  static final int LONG8 = 16;
  static final int SIGNED_LONG8 = 17;
  static final int IFD8 = 18;

  /** Returns the bytes of one value of a type, or 0 if the type is unknown. */
  static int sizeOf(int type) {
    if (type >= LONG8 && type <= IFD8) {
      return Long.BYTES;
    }
    return type >= TIFFTag.MIN_DATATYPE && type <= TIFFTag.MAX_DATATYPE
        ? TIFFTag.getSizeOfType(type)
        : 0;
  }

  /** Makes a field of unsigned numbers. A fraction takes two. */
  static TiffField of(ByteOrder order, int tag, int type, long... numbers) {
    int size = type == TIFFTag.TIFF_RATIONAL ? Integer.BYTES : sizeOf(type);
    ByteBuffer value = ByteBuffer.allocate(size * numbers.length).order(order);
    for (long number : numbers) {
      switch (size) {
        case Short.BYTES -> value.putShort((short) number);
        case Integer.BYTES -> value.putInt((int) number);
        default -> value.putLong(number);
      }
    }
    return new TiffField(tag, type, value.capacity() / sizeOf(type), 0, value.flip());
  }

  boolean holdsWholeNumbers() {
    return switch (type) {
      case TIFFTag.TIFF_ASCII,
          TIFFTag.TIFF_RATIONAL,
          TIFFTag.TIFF_SRATIONAL,
          TIFFTag.TIFF_FLOAT,
          TIFFTag.TIFF_DOUBLE ->
          false;
      default -> sizeOf(type) > 0;
    };
  }

  /** Returns a whole number. Of fractions, numerators and denominators come in turn. */
  long number(int index) {
    return switch (type) {
      case TIFFTag.TIFF_SBYTE -> value.get(index);
      case TIFFTag.TIFF_SHORT -> value.getChar(index * Short.BYTES);
      case TIFFTag.TIFF_SSHORT -> value.getShort(index * Short.BYTES);
      case TIFFTag.TIFF_LONG, TIFFTag.TIFF_IFD_POINTER, TIFFTag.TIFF_RATIONAL ->
          Integer.toUnsignedLong(value.getInt(index * Integer.BYTES));
      case TIFFTag.TIFF_SLONG, TIFFTag.TIFF_SRATIONAL -> value.getInt(index * Integer.BYTES);
      case LONG8, SIGNED_LONG8, IFD8 -> value.getLong(index * Long.BYTES);
      default -> Byte.toUnsignedInt(value.get(index));
    };
  }

  /** Returns the bytes without the zeros that end them. */
  byte[] textBytes() {
    int end = value.limit();
    while (end > 0 && value.get(end - 1) == 0) {
      end--;
    }
    return Metadata.bytes(value.slice(0, end));
  }

  String name() {
    TIFFTag known = BaselineTIFFTagSet.getInstance().getTag(tag);
    return "TIFF tag " + tag + (known == null ? "" : " (" + known.getName() + ")");
  }

  /** Returns the value as a {@link Metadata.Item} holds it. */
  Object plainValue() {
    if (type == TIFFTag.TIFF_ASCII) {
      return Metadata.text(textBytes(), UTF_8);
    }
    if (sizeOf(type) <= 1) {
      return Metadata.bytes(value);
    }
    return IntStream.range(0, (int) count).mapToObj(this::plainValue).toList();
  }

  private Object plainValue(int index) {
    return switch (type) {
      case TIFFTag.TIFF_RATIONAL, TIFFTag.TIFF_SRATIONAL ->
          number(2 * index) + " / " + number(2 * index + 1);
      case TIFFTag.TIFF_FLOAT -> Float.valueOf(value.getFloat(index * Float.BYTES));
      case TIFFTag.TIFF_DOUBLE -> Double.valueOf(value.getDouble(index * Double.BYTES));
      case LONG8, IFD8 -> new BigInteger(Long.toUnsignedString(number(index)));
      default -> Long.valueOf(number(index));
    };
  }
}
