package org.freefactory.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileConstants;

/**
 * Checks a stranger's Avro before it is decoded. Avro allocates whatever a length claims, so a few
 * bytes could ask for gigabytes; here every length is held against the bytes that are there.
 */
final class AvroBounds {
  private static final int MOST_DEPTH = 32;
  private static final int LONGEST_SCHEMA = 256 << 10;

  /** Values that take hardly any bytes still take memory, so they are counted. */
  private static final int FREE_VALUES = 1 << 21;

  private final ByteBuffer in;
  private long valuesLeft;

  private AvroBounds(byte[] bytes, int start) {
    in = ByteBuffer.wrap(bytes).position(start);
    valuesLeft = FREE_VALUES + bytes.length / 2L;
  }

  /**
   * Checks one record, from an offset to the end.
   *
   * @throws RuntimeException if it is malformed
   */
  static void checkRecord(Schema schema, byte[] bytes, int start) {
    new AvroBounds(bytes, start).value(schema, 0);
  }

  /** Checks a container file of one record, in the same way. */
  static void checkContainer(byte[] bytes) {
    AvroBounds file = new AvroBounds(bytes, DataFileConstants.MAGIC.length);
    Map<String, String> header = new HashMap<>();
    for (long count = file.count(); count > 0; count = file.count()) {
      for (; count > 0; count--) {
        require(
            header.put(file.text(), file.text()) == null && header.size() < 16,
            "the header is not a plain one");
      }
    }
    require(
        header
            .getOrDefault(DataFileConstants.CODEC, DataFileConstants.NULL_CODEC)
            .equals(DataFileConstants.NULL_CODEC),
        "it is compressed");
    file.skip(DataFileConstants.SYNC_SIZE);
    require(file.number() == 1, "it does not hold just one record");
    file.length();
    String schema = header.getOrDefault(DataFileConstants.SCHEMA, "");
    try {
      file.value(new Schema.Parser().setValidateDefaults(false).parse(schema), 0);
    } catch (StackOverflowError e) {
      throw new IllegalArgumentException("its schema is nested too deeply", e);
    }
  }

  private void value(Schema schema, int depth) {
    require(depth < MOST_DEPTH && --valuesLeft >= 0, "it has too many parts");
    switch (schema.getType()) {
      case RECORD -> schema.getFields().forEach(field -> value(field.schema(), depth + 1));
      case UNION -> value(schema.getTypes().get(Math.toIntExact(number())), depth + 1);
      case ARRAY, MAP -> items(schema, depth + 1);
      case STRING, BYTES -> skip(length());
      case FIXED -> skip(schema.getFixedSize());
      case INT, LONG, ENUM -> number();
      case BOOLEAN -> skip(1);
      case FLOAT -> skip(Float.BYTES);
      case DOUBLE -> skip(Double.BYTES);
      case NULL -> {}
    }
  }

  private void items(Schema schema, int depth) {
    boolean map = schema.getType() == Schema.Type.MAP;
    for (long count = count(); count > 0; count = count()) {
      for (; count > 0; count--) {
        if (map) {
          skip(length());
        }
        value(map ? schema.getValueType() : schema.getElementType(), depth);
      }
    }
  }

  /**
   * A negative count is followed by a size, by which Avro would jump to bytes that were not checked
   * as such.
   */
  private long count() {
    long count = number();
    require(count >= 0, "it has a block of items with a size");
    return count;
  }

  private String text() {
    int length = length();
    require(length <= LONGEST_SCHEMA, "its header is too long");
    skip(length);
    return new String(in.array(), in.position() - length, length, UTF_8);
  }

  private int length() {
    long length = number();
    require(length >= 0 && length <= in.remaining(), "a length goes past its end");
    return (int) length;
  }

  private void skip(int bytes) {
    require(bytes <= in.remaining(), "it ends early");
    in.position(in.position() + bytes);
  }

  private long number() {
    long bits = 0;
    for (int shift = 0; ; shift += 7) {
      require(shift < Long.SIZE && in.hasRemaining(), "a number does not end");
      byte next = in.get();
      bits |= (next & 0x7fL) << shift;
      if (next >= 0) {
        return (bits >>> 1) ^ -(bits & 1);
      }
    }
  }

  private static void require(boolean holds, String problem) {
    if (!holds) {
      throw new IllegalArgumentException(problem);
    }
  }
}
