package org.freefactory.records;

import java.io.IOException;
import java.io.OutputStream;

/** See {@link Framing#lines}. */
final class Lines implements Framing {
  @Override
  public void skipRecord(Cursor cursor) throws IOException {
    cursor.skipLine();
  }

  @Override
  public void skipTo(Cursor cursor, long offset) throws IOException {
    if (cursor.position() < offset) {
      cursor.jumpTo(offset - 1);
      cursor.skipLine();
    }
  }

  @Override
  public boolean take(Cursor cursor) throws IOException {
    return cursor.takeLine();
  }

  @Override
  public RecordSink writer(OutputStream out) {
    return (bytes, start, length) -> {
      out.write(bytes, start, length);
      out.write('\n');
    };
  }
}
