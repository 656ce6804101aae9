package org.freefactory.functions;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.step.InputFile;

/** Cuts files between records. Where the cuts fall depends only on the file and the target size. */
final class Segments {
  private static final long SMALLEST = 8 << 20;
  private static final long LARGEST = 128 << 20;
  private static final int AIMED_FOR = 64;

  /** Knows where the records of one format begin. */
  @FunctionalInterface
  interface Boundaries {
    /** Returns the first offset, from this positive one on, where a record begins; or the size. */
    long next(InputFile file, long from) throws IOException;
  }

  private Segments() {}

  /** The size of segment that suits a file. */
  static long sizeFor(InputFile file) {
    return Math.max(SMALLEST, Math.min(Long.highestOneBit(file.size() / AIMED_FOR), LARGEST));
  }

  /** Returns at least one segment. A compressed file cannot be cut. */
  static List<InputFile> cut(InputFile file, long size, Boundaries boundaries) throws IOException {
    if (file.size() <= size || isCompressed(file)) {
      return List.of(file);
    }
    List<InputFile> segments = new ArrayList<>();
    long start = 0;
    while (start < file.size()) {
      long end = file.size() - start <= size ? file.size() : boundaries.next(file, start + size);
      segments.add(file.slice(start, end - start));
      start = end;
    }
    return segments;
  }

  /** The {@link Boundaries} of lines. */
  static long nextLine(InputFile file, long from) throws IOException {
    long position = from - 1;
    try (InputStream in =
        new BufferedInputStream(file.slice(position, file.size() - position).open())) {
      for (int next = 0; next != '\n' && position < file.size(); position++) {
        next = in.read();
      }
    }
    return position;
  }

  private static boolean isCompressed(InputFile file) throws IOException {
    long length = Math.min(file.size(), Compression.SIGNATURE_BYTES);
    try (InputStream in = file.slice(0, length).open()) {
      return Compression.of(in.readAllBytes(), file.path()).isPresent();
    }
  }
}
