package org.freefactory.records;

import java.io.IOException;

/** Knows where the records of a file begin. Between calls, the cursor is at such a place. */
public interface RecordFormat {
  /** Whether the records are made of lines. */
  default boolean isText() {
    return true;
  }

  /** Moves from the start of the file to its first record. */
  default void skipPreamble(Cursor cursor) throws IOException {}

  /** Moves past one record. The cursor is not at the end. */
  void skipRecord(Cursor cursor) throws IOException;

  /** Moves to the first record that begins at this offset or later, or else to the end. */
  default void skipTo(Cursor cursor, long offset) throws IOException {
    while (cursor.position() < offset && !cursor.atEnd()) {
      skipRecord(cursor);
    }
  }
}
