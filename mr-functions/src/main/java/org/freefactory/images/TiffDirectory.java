package org.freefactory.images;

import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_STRIP_OFFSETS;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_TILE_OFFSETS;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An image file directory (IFD) of a TIFF file.
 *
 * @param fields in the file's order. Some writers repeat a tag
 * @param children the directories that its tags point at, by tag
 */
record TiffDirectory(
    int offset, List<TiffField> fields, Map<Integer, List<TiffDirectory>> children) {
  static final int SUB_IFDS = 330;

  Optional<TiffField> field(int tag) {
    return fields.stream().filter(field -> field.tag() == tag).findFirst();
  }

  boolean has(int tag) {
    return field(tag).isPresent();
  }

  Optional<TiffField> numbers(int tag) {
    return field(tag).filter(field -> field.holdsWholeNumbers() && field.count() > 0);
  }

  long number(int tag, long absent) {
    return numbers(tag).map(field -> field.number(0)).orElse(absent);
  }

  /** Returns where a tag's value lies, or else this directory. */
  int offsetOf(int tag) {
    return field(tag).map(TiffField::offset).orElse(offset);
  }

  /** Whether it has samples, as a directory of Exif tags has not. */
  boolean isImage() {
    return has(TAG_STRIP_OFFSETS) || has(TAG_TILE_OFFSETS);
  }

  /** Returns the directories below this one, at any depth. */
  Stream<TiffDirectory> descendants() {
    return children.values().stream()
        .flatMap(List::stream)
        .flatMap(child -> Stream.concat(Stream.of(child), child.descendants()));
  }
}
