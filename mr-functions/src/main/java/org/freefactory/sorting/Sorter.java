package org.freefactory.sorting;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.PriorityQueue;
import org.freefactory.records.Cursor;
import org.freefactory.records.Framing;
import org.freefactory.records.RecordSink;

/** Sorts any number of records as unsigned bytes, in bounded memory. Use it once. */
public final class Sorter implements RecordSink {
  private static final int BUFFER_BYTES = 64 << 10;
  private static final int MOST_OPEN_FILES = 256;

  private interface Source {
    void drainTo(RecordSink sink) throws IOException;
  }

  private final Framing framing;
  private final Path directory;

  private final Deque<Path> spills = new ArrayDeque<>();
  private final Run run;
  private long count;
  private int longest;

  /** Spills to files in the directory, which the caller deletes. What the run held is dropped. */
  Sorter(Framing framing, Path directory, Run run) {
    this.framing = framing;
    this.directory = directory;
    this.run = run;
    run.clear();
  }

  @Override
  public void accept(byte[] bytes, int start, int length) throws IOException {
    if (!run.hasRoomFor(length)) {
      spill(run::drainTo);
    }
    longest = Math.max(longest, length);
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
    spill(run::drainTo);
    // The merge needs the memory: each file that it reads has a buffer for the longest record.
    run.release();
    int atOnce =
        (int)
            Math.max(2, Math.min(MOST_OPEN_FILES, run.capacity() / (2L * longest + BUFFER_BYTES)));
    while (spills.size() > atOnce) {
      spill(merged -> mergeOldest(atOnce, merged));
    }
    mergeOldest(spills.size(), sink);
  }

  private void spill(Source records) throws IOException {
    Path spill = Files.createTempFile(directory, "run", "");
    try (OutputStream out = new RecordBuffer(Files.newOutputStream(spill))) {
      records.drainTo(framing.writer(out));
    }
    spills.add(spill);
  }

  private void mergeOldest(int files, RecordSink sink) throws IOException {
    List<Cursor> cursors = new ArrayList<>();
    try {
      while (cursors.size() < files) {
        Path spill = spills.remove();
        cursors.add(
            new Cursor(
                Files.newInputStream(spill, StandardOpenOption.DELETE_ON_CLOSE),
                spill.toString(),
                0));
      }
      merge(cursors, sink);
    } finally {
      for (Cursor cursor : cursors) {
        cursor.close();
      }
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
