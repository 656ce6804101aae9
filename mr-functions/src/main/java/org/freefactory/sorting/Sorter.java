package org.freefactory.sorting;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import org.freefactory.records.Cursor;
import org.freefactory.records.Framing;
import org.freefactory.records.RecordSink;

/** Sorts any number of records as unsigned bytes, in bounded memory. Use it once. */
public final class Sorter implements RecordSink {
  private static final int BUFFER_BYTES = 64 << 10;

  private final Framing framing;
  private final Path directory;
  private final List<Path> spills = new ArrayList<>();
  private Run run;
  private long count;

  /** Spills to files in the directory, which the caller deletes. */
  Sorter(Framing framing, Path directory, long memory) {
    this.framing = framing;
    this.directory = directory;
    run = new Run(memory);
  }

  @Override
  public void accept(byte[] bytes, int start, int length) throws IOException {
    if (!run.hasRoomFor(length)) {
      spill();
    }
    run.accept(bytes, start, length);
    count++;
  }

  long count() {
    return count;
  }

  /** Hands over all of the records, in order. */
  public void drainTo(RecordSink sink) throws IOException {
    if (spills.isEmpty()) {
      run.drainTo(sink);
      return;
    }
    spill();
    // The merge needs the memory if the records are long.
    run = new Run(0);
    List<Cursor> cursors = new ArrayList<>();
    try {
      for (Path spill : spills) {
        cursors.add(new Cursor(Files.newInputStream(spill), spill.toString(), 0));
      }
      merge(cursors, sink);
    } finally {
      for (Cursor cursor : cursors) {
        cursor.close();
      }
    }
  }

  private void spill() throws IOException {
    Path spill = Files.createTempFile(directory, "run", "");
    spills.add(spill);
    try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(spill), BUFFER_BYTES)) {
      run.drainTo(framing.writer(out));
    }
  }

  private void merge(List<Cursor> cursors, RecordSink sink) throws IOException {
    PriorityQueue<Cursor> heads = new PriorityQueue<>(Sorter::compare);
    for (Cursor cursor : cursors) {
      if (framing.take(cursor)) {
        heads.add(cursor);
      }
    }
    for (Cursor least = heads.poll(); least != null; least = heads.poll()) {
      sink.accept(least.bytes(), least.start(), least.length());
      if (framing.take(least)) {
        heads.add(least);
      }
    }
  }

  private static int compare(Cursor one, Cursor other) {
    return Arrays.compareUnsigned(
        one.bytes(),
        one.start(),
        one.start() + one.length(),
        other.bytes(),
        other.start(),
        other.start() + other.length());
  }
}
