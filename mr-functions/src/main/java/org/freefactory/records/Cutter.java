package org.freefactory.records;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.compression.Compression;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/** Finds the cuts in files that are read side by side. */
public final class Cutter {
  private static final long SMALLEST = 8 << 20;
  private static final long LARGEST = 128 << 20;
  private static final int AIMED_FOR = 64;

  /** Gives each file its format. */
  @FunctionalInterface
  public interface Formats {
    RecordFormat of(InputFile file) throws IOException;
  }

  private final List<Lane> lanes = new ArrayList<>();

  private Cutter() {}

  /** The size of segment that suits an input of this size. */
  public static long sizeFor(long inputSize) {
    return Math.max(SMALLEST, Math.min(Long.highestOneBit(inputSize / AIMED_FOR), LARGEST));
  }

  /**
   * Cuts the files after the same number of records, whenever one of them has had {@code size}
   * bytes. Returns at least one list, with a segment of each file.
   */
  public static List<List<InputFile>> cut(List<InputFile> files, Formats formats, long size)
      throws IOException {
    for (InputFile file : files) {
      if (Compression.of(start(file), file.path()).isPresent()) {
        return List.of(files);
      }
    }
    Cutter cutter = new Cutter();
    try {
      for (InputFile file : files) {
        Lane lane = new Lane(file, formats.of(file));
        cutter.lanes.add(lane);
        if (lane.format.isText() && Text.isWide(start(file))) {
          return List.of(files);
        }
        lane.format.skipPreamble(lane.cursor);
      }
      return cutter.segments(size);
    } finally {
      for (Lane lane : cutter.lanes) {
        lane.cursor.close();
      }
    }
  }

  private static byte[] start(InputFile file) throws IOException {
    try (InputStream in =
        file.slice(0, Math.min(file.size(), Compression.SIGNATURE_BYTES)).open()) {
      return in.readAllBytes();
    }
  }

  private List<List<InputFile>> segments(long size) throws IOException {
    List<List<InputFile>> segments = new ArrayList<>();
    Lane first = lanes.get(0);
    do {
      if (lanes.size() == 1) {
        long beyondOneRecord = first.cursor.position() + 1;
        first.format.skipTo(first.cursor, Math.max(first.start + size, beyondOneRecord));
      } else {
        skipInStep(size);
      }
      segments.add(lanes.stream().map(Lane::cut).toList());
    } while (hasRecords());
    return segments;
  }

  private void skipInStep(long size) throws IOException {
    boolean full = false;
    while (!full && hasRecords()) {
      for (Lane lane : lanes) {
        lane.format.skipRecord(lane.cursor);
        full |= lane.cursor.position() - lane.start >= size;
      }
    }
  }

  private boolean hasRecords() throws PermanentFailureException {
    Lane first = lanes.get(0);
    for (Lane other : lanes) {
      if (other.atEnd() != first.atEnd()) {
        Cursor longer = (first.atEnd() ? other : first).cursor;
        String shorter = (first.atEnd() ? first : other).file.path();
        throw longer.malformed(
            longer.position(), "the record has no mate: " + Printable.of(shorter) + " has ended");
      }
    }
    return !first.atEnd();
  }

  /** One of the files, and how far it has been cut. */
  private static final class Lane {
    final InputFile file;
    final RecordFormat format;
    final Cursor cursor;
    long start;

    Lane(InputFile file, RecordFormat format) throws IOException {
      this.file = file;
      this.format = format;
      cursor = new Cursor(file.open(), file.path(), 0);
    }

    boolean atEnd() {
      return cursor.position() == file.size();
    }

    InputFile cut() {
      InputFile segment = file.slice(start, cursor.position() - start);
      start = cursor.position();
      return segment;
    }
  }
}
