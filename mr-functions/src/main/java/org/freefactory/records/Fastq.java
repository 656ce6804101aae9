package org.freefactory.records;

import java.io.IOException;

/**
 * Sequencing reads, of four lines each or wrapped.
 *
 * <p>A line of qualities may begin with {@code @} or {@code +}, and only counting tells it from a
 * header for certain. So a file is read from its start, which also checks every read in it.
 */
public final class Fastq implements RecordFormat {
  @Override
  public void skipPreamble(Cursor cursor) throws IOException {
    cursor.skipMark();
    cursor.skipEmptyLines();
  }

  @Override
  public void skipRecord(Cursor cursor) throws IOException {
    long start = cursor.position();
    if (cursor.peek() != '@') {
      throw cursor.malformed(start, "a FASTQ record should begin here, with @");
    }
    cursor.skipLine();
    long bases = 0;
    while (cursor.peek() != '+') {
      if (cursor.atEnd() || cursor.peek() == '@') {
        throw cursor.malformed(start, "the FASTQ record has no + line");
      }
      bases += cursor.skipLine();
    }
    cursor.skipLine();
    long qualities = 0;
    while (qualities < bases && !cursor.atEnd()) {
      qualities += cursor.skipLine();
    }
    if (qualities < bases) {
      throw cursor.malformed(start, "the file ends inside the FASTQ record");
    }
    if (qualities > bases) {
      throw cursor.malformed(
          start, "the FASTQ record has " + bases + " bases, but not as many qualities");
    }
    cursor.skipEmptyLines();
  }
}
