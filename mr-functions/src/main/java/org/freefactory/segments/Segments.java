package org.freefactory.segments;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.records.Cutter;
import org.freefactory.records.Fasta;
import org.freefactory.records.Fastq;
import org.freefactory.records.Framing;
import org.freefactory.records.Offsets;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/**
 * Cuts files into segments, to be handed to {@link org.freefactory.step.Step#queue}. Immutable.
 *
 * <p>Every record lands whole in exactly one segment, and a file's segments, in order, are its
 * bytes. Where the cuts fall depends only on the files and on this object. A compressed file is one
 * segment, as is a text in UTF-16 or UTF-32.
 */
public final class Segments {
  private final Cutter.Formats formats;
  private final long size;

  private Segments(Cutter.Formats formats, long size) {
    this.formats = formats;
    this.size = size;
  }

  public static Segments ofLines() {
    return new Segments(file -> Framing.lines(), 0);
  }

  /** Cuts between reads. It reads each file through, and checks every read. */
  public static Segments ofFastq() {
    return new Segments(file -> new Fastq(), 0);
  }

  public static Segments ofFasta() {
    return new Segments(file -> new Fasta(), 0);
  }

  public static Segments ofFixedSize(int recordBytes) {
    Framing records = Framing.fixed(recordBytes);
    return new Segments(file -> records, 0);
  }

  /**
   * Cuts a file at offsets from its index, a text with a decimal offset at the start of each line.
   *
   * @param indexes files among which each file's index is found, under its path and {@code .idx}
   */
  public static Segments ofIndexed(List<InputFile> indexes) {
    Map<String, InputFile> byPath = new HashMap<>();
    indexes.forEach(index -> byPath.put(index.path(), index));
    return new Segments(
        file -> {
          InputFile index = byPath.get(file.path() + Offsets.SUFFIX);
          if (index == null) {
            throw new PermanentFailureException(
                "There is no index " + Printable.of(file.path() + Offsets.SUFFIX));
          }
          return new Offsets(file, index);
        },
        0);
  }

  /**
   * Ends each segment with the record that brings it to so many bytes. With 0, the default, it is 8
   * to 128 MiB, by the size of the file.
   */
  public Segments sized(long bytes) {
    if (bytes < 0) {
      throw new IllegalArgumentException("A segment cannot have " + bytes + " bytes");
    }
    return new Segments(formats, bytes);
  }

  /**
   * Returns at least one segment.
   *
   * @throws PermanentFailureException with the path and the offset, if it meets a malformed record
   */
  public List<InputFile> cut(InputFile file) throws IOException {
    return cutTogether(List.of(file)).stream().map(segments -> segments.get(0)).toList();
  }

  /**
   * Cuts files whose records go together, such as paired reads, after the same numbers of records.
   * Several files are read through, to count them.
   *
   * @return lists with one segment of each file, in the order given
   * @throws PermanentFailureException if it meets a malformed record, or one without a mate
   */
  public List<List<InputFile>> cutTogether(List<InputFile> files) throws IOException {
    long largest = files.stream().mapToLong(InputFile::size).max().orElseThrow();
    return Cutter.cut(
        List.copyOf(files), formats, size > 0 ? Math.min(size, largest) : Cutter.sizeFor(largest));
  }
}
