package org.freefactory.records;

import java.io.IOException;
import java.io.OutputStream;

/** Records of one size, with nothing between them. */
record FixedSize(int size) implements Framing {
  FixedSize {
    if (size < 1) {
      throw new IllegalArgumentException("A record has at least one byte, not " + size);
    }
  }

  @Override
  public boolean isText() {
    return false;
  }

  @Override
  public void skipRecord(Cursor cursor) throws IOException {
    skipTo(cursor, cursor.position() + size);
  }

  @Override
  public void skipTo(Cursor cursor, long offset) throws IOException {
    cursor.jumpTo((offset + size - 1) / size * size);
    long rest = cursor.position() % size;
    if (rest > 0) {
      throw cursor.malformed(
          cursor.position() - rest, "the last record has " + rest + " of its " + size + " bytes");
    }
  }

  @Override
  public boolean take(Cursor cursor) throws IOException {
    if (cursor.take(size)) {
      return true;
    }
    // Whatever is left is part of a record, which this refuses.
    skipRecord(cursor);
    return false;
  }

  @Override
  public RecordSink writer(OutputStream out) {
    return out::write;
  }
}
