package org.freefactory.rpc;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.file.DataFileConstants;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.avro.message.MissingSchemaException;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificDatumWriter;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Turns one type of Avro record into bytes and back. The bytes always tell which schema wrote them,
 * by its fingerprint or in full, so that records can gain fields. Safe for use by many threads.
 */
public final class Codec<T extends SpecificRecord> {
  private static final ClassValue<Codec<?>> SHARED =
      new ClassValue<>() {
        @Override
        protected Codec<?> computeValue(Class<?> type) {
          return new Codec<>(type.asSubclass(SpecificRecord.class));
        }
      };

  /** The bytes name their schema by a fingerprint that this process has not met. */
  public static final class UnknownSchemaException extends IOException {
    private static final long serialVersionUID = 1;

    private UnknownSchemaException(Schema schema, @Nullable Throwable cause) {
      super("This " + schema.getName() + " was written with an unknown schema", cause);
    }
  }

  /** The single-object form begins with a marker, and then the fingerprint. */
  private static final int MARKER_BYTES = 2;

  private static final byte MARKER_START = (byte) 0xc3;

  private final SpecificData model;
  private final Schema schema;
  private final String fingerprint;
  private final BinaryMessageEncoder<T> encoder;
  private final BinaryMessageDecoder<T> decoder;

  private Codec(Class<T> type) {
    model = SpecificData.getForClass(type);
    schema = model.getSchema(type);
    fingerprint = Long.toHexString(SchemaNormalization.parsingFingerprint64(schema));
    encoder = new BinaryMessageEncoder<>(model, schema);
    decoder = new BinaryMessageDecoder<>(model, schema);
  }

  @SuppressWarnings("unchecked") // SHARED maps each class to a codec of that class.
  public static <T extends SpecificRecord> Codec<T> of(Class<T> type) {
    return (Codec<T>) SHARED.get(type);
  }

  public Schema schema() {
    return schema;
  }

  public String fingerprint() {
    return fingerprint;
  }

  /** Lets {@link #decode} read what another version of the schema wrote. */
  public void learn(Schema writerSchema) {
    decoder.addSchema(writerSchema);
  }

  /** Writes Avro's single-object form, which carries only the schema's fingerprint. */
  public byte[] encode(T record) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    encoder.encode(record, bytes);
    return bytes.toByteArray();
  }

  /** Writes an Avro container file, which carries the whole schema. */
  public byte[] encodeWithSchema(T record) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataFileWriter<T> file = new DataFileWriter<>(writer())) {
      file.create(schema, bytes).append(record);
    }
    return bytes.toByteArray();
  }

  /** Reads either binary form. */
  public T decode(byte[] bytes) throws IOException {
    try {
      if (bytes.length == 0 || bytes[0] != DataFileConstants.MAGIC[0]) {
        return decoder.decode(bytes);
      }
      try (DataFileStream<T> file =
          new DataFileStream<>(new ByteArrayInputStream(bytes), reader())) {
        return file.next();
      }
    } catch (MissingSchemaException e) {
      throw new UnknownSchemaException(schema, e);
    } catch (RuntimeException e) {
      // Avro reports bad input by many kinds of unchecked exception, not only by its own.
      throw malformed(e);
    }
  }

  /** Like {@link #decode}, for bytes from a caller, whose lengths cannot be trusted. */
  T decodeCautiously(byte[] bytes) throws IOException {
    try {
      if (bytes.length > 0 && bytes[0] == DataFileConstants.MAGIC[0]) {
        AvroBounds.checkContainer(bytes);
      } else if (fingerprint.equals(
          Long.toHexString(
              ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong(MARKER_BYTES)))) {
        AvroBounds.checkRecord(schema, bytes, MARKER_BYTES + Long.BYTES);
      } else if (bytes[0] == MARKER_START) {
        throw new UnknownSchemaException(schema, null);
      }
    } catch (RuntimeException e) {
      throw malformed(e);
    }
    return decode(bytes);
  }

  byte[] encodeJson(T record) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Encoder json = EncoderFactory.get().jsonEncoder(schema, bytes);
    writer().write(record, json);
    json.flush();
    bytes.write('\n');
    return bytes.toByteArray();
  }

  /**
   * Reads JSON as the record that the binary form would give. JSON can spell half of a surrogate
   * pair, which UTF-8 cannot; what is acted on must be what would be stored and read back.
   */
  T decodeJson(byte[] bytes) throws IOException {
    try {
      Decoder json = DecoderFactory.get().jsonDecoder(schema, new ByteArrayInputStream(bytes));
      return decode(encode(reader().read(null, json)));
    } catch (RuntimeException | IOException e) {
      throw malformed(e);
    }
  }

  /** Returns a writer for container files of many records. */
  public SpecificDatumWriter<T> writer() {
    return new SpecificDatumWriter<>(schema, model);
  }

  /** Returns a reader for container files of many records. */
  public SpecificDatumReader<T> reader() {
    return new SpecificDatumReader<>(schema, schema, model);
  }

  private IOException malformed(Exception cause) {
    return new IOException("Not a valid " + schema.getName() + " record: " + cause, cause);
  }
}
