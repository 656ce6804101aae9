package org.freefactory.job;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.specific.SpecificRecord;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Codec;

/** The files of a job's record: Avro containers whose header gives the version of the format. */
final class RecordFormat {
  static final String VERSION_KEY = "ff.format";
  static final int VERSION = 1;

  private RecordFormat() {}

  /** Returns a writer that has yet to be given its stream. */
  static <T extends SpecificRecord> DataFileWriter<T> writer(Class<T> type) {
    return new DataFileWriter<>(Codec.of(type).writer()).setMeta(VERSION_KEY, VERSION);
  }

  static <T extends SpecificRecord> byte[] encode(Class<T> type, T value) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataFileWriter<T> file = writer(type)) {
      file.create(value.getSchema(), bytes).append(value);
    }
    return bytes.toByteArray();
  }

  static <T extends SpecificRecord> T read(Keep keep, TreePath path, Class<T> type)
      throws IOException {
    try (InputStream in = keep.open(path)) {
      return reader(in, path, type).next();
    } catch (AvroRuntimeException e) {
      throw damaged(path, e);
    }
  }

  /** Reads the header. Closing the stream is enough to release the reader. */
  static <T extends SpecificRecord> DataFileStream<T> reader(
      InputStream in, TreePath path, Class<T> type) throws IOException {
    DataFileStream<T> file;
    try {
      file = new DataFileStream<>(in, Codec.of(type).reader());
    } catch (IOException e) {
      throw damaged(path, e);
    }
    String version = file.getMetaString(VERSION_KEY);
    if (!Integer.toString(VERSION).equals(version)) {
      throw new IOException(
          "%s has format version %s, and this Free Factory reads version %s"
              .formatted(KeepPaths.uri(path), version, VERSION));
    }
    return file;
  }

  static IOException damaged(TreePath path, Exception cause) {
    return new IOException("Cannot read " + KeepPaths.uri(path) + ": " + cause.getMessage(), cause);
  }
}
