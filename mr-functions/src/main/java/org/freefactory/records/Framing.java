package org.freefactory.records;

import java.io.IOException;
import java.io.OutputStream;

/** A format whose records can also be taken whole, and written again. */
public interface Framing extends RecordFormat {
  /** Lines that end at LF. A CR is part of its line, and the last line may lack its LF. */
  static Framing lines() {
    return new Lines();
  }

  static Framing fixed(int size) {
    return new FixedSize(size);
  }

  /** Makes the next record the cursor's current one. Returns false at the end. */
  boolean take(Cursor cursor) throws IOException;

  /** Returns a sink that writes records so that {@link #take} reads them back. */
  RecordSink writer(OutputStream out);

  /** Hands over all of the records that are left. */
  default void transfer(Cursor cursor, RecordSink sink) throws IOException {
    while (take(cursor)) {
      sink.accept(cursor.bytes(), cursor.start(), cursor.length());
    }
  }
}
