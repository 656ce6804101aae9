package org.freefactory.images;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import javax.imageio.plugins.tiff.TIFFTag;
import org.freefactory.step.PermanentFailureException;

/** Parses the directories of a TIFF or BigTIFF file, and notes which of its bytes they cover. */
final class TiffParser {
  private static final int BIG_TIFF = 43;
  private static final int MOST_FIELDS = 1 << 21;
  private static final int MOST_DEPTH = 8;

  /** Directories may share their values and strips, so this is more than a file can have. */
  private static final long MOST_COVERED_BYTES = 4L * EncodedImage.MOST_BYTES;

  /** SubIFDs, GlobalParameters, Exif, GPS and Interoperability, whose type may be a plain LONG. */
  private static final Set<Integer> DIRECTORY_TAGS =
      Set.of(TiffDirectory.SUB_IFDS, 400, 34665, 34853, 40965);

  /** These look like TIFF, but give offsets, byte counts or depths other meanings. */
  private static final Map<Integer, String> OTHER_FORMATS =
      Map.of(34412, "Zeiss LSM", 65420, "Hamamatsu NDPI");

  private final EncodedImage file;
  private final ByteBuffer bytes;
  private final boolean big;
  private final int offsetBytes;
  private final BitSet covered = new BitSet();
  private long coveredBytes;
  private long fieldCount;

  TiffParser(EncodedImage file) {
    this.file = file;
    bytes = ByteBuffer.wrap(file.bytes());
    bytes.order(bytes.get(0) == 'I' ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
    big = bytes.getShort(2) == BIG_TIFF;
    offsetBytes = big ? Long.BYTES : Integer.BYTES;
  }

  EncodedImage file() {
    return file;
  }

  ByteOrder order() {
    return bytes.order();
  }

  boolean isBig() {
    return big;
  }

  /** The bytes of the directories, of their values and of what else was given to {@link #cover}. */
  BitSet covered() {
    return covered;
  }

  /** Returns the file's main chain of directories, which is not empty. */
  List<TiffDirectory> pages() throws PermanentFailureException {
    cover(0, 2L * offsetBytes, "its header");
    List<TiffDirectory> pages = new ArrayList<>();
    Set<Long> seen = new HashSet<>();
    for (long at = offsetAt(offsetBytes); at != 0; at = next(at)) {
      if (!seen.add(at)) {
        throw file.refusal(at, "the TIFF file is damaged: its directories form a loop");
      }
      pages.add(directory(at, 0));
    }
    if (pages.isEmpty()) {
      throw file.refusal(offsetBytes, "the TIFF file has no directory, so it was never finished");
    }
    return pages;
  }

  /** Checks that a range is inside the file, and notes that it is accounted for. */
  void cover(long offset, long length, String what) throws PermanentFailureException {
    if (offset < 0 || length < 0 || length > bytes.limit() - offset) {
      throw file.refusal(
          bytes.limit(),
          "the TIFF file is cut short or damaged: %s, from byte %s, does not end inside it"
              .formatted(what, Long.toUnsignedString(offset)));
    }
    coveredBytes += length;
    if (coveredBytes > MOST_COVERED_BYTES) {
      throw file.refusal(offset, "the TIFF file's directories list more than 4 GiB in all");
    }
    covered.set((int) offset, (int) (offset + length));
  }

  private TiffDirectory directory(long at, int depth) throws PermanentFailureException {
    cover(at, countBytes(), "a directory");
    long count = entries(at);
    cover(at, count < 0 || count > bytes.limit() ? -1 : entry(at, count) - at, "a directory");
    fieldCount += count + 1;
    if (fieldCount > MOST_FIELDS || depth > MOST_DEPTH) {
      throw file.refusal(
          at,
          "a TIFF file may have %s tags, in directories %s deep"
              .formatted(MOST_FIELDS, MOST_DEPTH));
    }
    cover(entry(at, count), offsetBytes, "a directory");
    List<TiffField> fields = new ArrayList<>();
    Map<Integer, List<TiffDirectory>> children = new TreeMap<>();
    for (int i = 0; i < count; i++) {
      TiffField field = field((int) entry(at, i));
      fields.add(field);
      if (field.type() == TIFFTag.TIFF_IFD_POINTER
          || field.type() == TiffField.IFD8
          || (DIRECTORY_TAGS.contains(field.tag()) && TiffField.sizeOf(field.type()) >= 4)) {
        children.computeIfAbsent(field.tag(), tag -> new ArrayList<>()).addAll(below(field, depth));
      }
    }
    return new TiffDirectory((int) at, fields, children);
  }

  /** SubIFDs may be listed in the tag, or chained as pages are, or both. */
  private List<TiffDirectory> below(TiffField field, int depth) throws PermanentFailureException {
    List<TiffDirectory> found = new ArrayList<>();
    Set<Long> seen = new HashSet<>();
    for (int i = 0; i < field.count(); i++) {
      long at = field.number(i);
      while (at != 0 && seen.add(at)) {
        found.add(directory(at, depth + 1));
        at = field.tag() == TiffDirectory.SUB_IFDS ? next(at) : 0;
      }
    }
    return found;
  }

  private TiffField field(int entry) throws PermanentFailureException {
    int tag = bytes.getChar(entry);
    if (OTHER_FORMATS.containsKey(tag)) {
      throw file.refusal(
          entry,
          "it is a %s file, which departs from TIFF's rules and is not read"
              .formatted(OTHER_FORMATS.get(tag)));
    }
    int type = bytes.getChar(entry + 2);
    long count = offsetAt(entry + 4);
    int size = TiffField.sizeOf(type);
    long length = size == 0 ? offsetBytes : count < 0 || count > bytes.limit() ? -1 : count * size;
    long at = entry + 4L + offsetBytes;
    if (length < 0 || length > offsetBytes) {
      at = offsetAt((int) at);
      cover(at, length, "the value of tag " + tag);
    }
    return new TiffField(
        tag, type, count, (int) at, bytes.slice((int) at, (int) length).order(order()));
  }

  private int countBytes() {
    return big ? Long.BYTES : Short.BYTES;
  }

  private long entries(long directory) {
    return big ? bytes.getLong((int) directory) : bytes.getChar((int) directory);
  }

  private long entry(long directory, long index) {
    return directory + countBytes() + index * (4 + 2L * offsetBytes);
  }

  private long next(long directory) {
    return offsetAt((int) entry(directory, entries(directory)));
  }

  private long offsetAt(int at) {
    return big ? bytes.getLong(at) : Integer.toUnsignedLong(bytes.getInt(at));
  }
}
