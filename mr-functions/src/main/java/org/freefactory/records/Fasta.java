package org.freefactory.records;

import java.io.IOException;

/** Sequences, each from a line that begins with {@code >} up to the next such line. */
public final class Fasta implements RecordFormat {
  @Override
  public void skipPreamble(Cursor cursor) throws IOException {
    cursor.skipMark();
    cursor.skipEmptyLines();
    while (cursor.peek() == ';') {
      cursor.skipLine();
      cursor.skipEmptyLines();
    }
    if (!cursor.atEnd() && cursor.peek() != '>') {
      throw cursor.malformed(cursor.position(), "a FASTA record should begin here, with >");
    }
  }

  @Override
  public void skipRecord(Cursor cursor) throws IOException {
    skipTo(cursor, cursor.position() + 1);
  }

  @Override
  public void skipTo(Cursor cursor, long offset) throws IOException {
    Framing.lines().skipTo(cursor, offset);
    while (!cursor.atEnd() && cursor.peek() != '>') {
      cursor.skipLine();
    }
  }
}
