package org.freefactory.transfer;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.freefactory.blocks.BlockClient;
import org.freefactory.manifest.Difference;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;

/** Tells which files of two trees have different bytes, reading only what manifests leave open. */
public final class Comparison {
  private static final int CHUNK = 256 << 10;

  /** The bytes of two files that are at the same offsets, but are not known to be the same. */
  private record Doubt(FileContent left, FileContent right) {}

  private final BlockClient blocks;

  public Comparison(BlockClient blocks) {
    this.blocks = blocks;
  }

  /** Like {@link Tree#diff}, without the files that differ only in how they are cut. */
  public List<Difference> between(Tree before, Tree after) throws IOException {
    return Parallel.map(before.diff(after), difference -> 2 * CHUNK, this::confirm).stream()
        .flatMap(Optional::stream)
        .toList();
  }

  private Optional<Difference> confirm(Difference difference) throws IOException {
    boolean same =
        difference.before() instanceof FileContent left
            && difference.after() instanceof FileContent right
            && sameBytes(left, right);
    return same ? Optional.empty() : Optional.of(difference);
  }

  private boolean sameBytes(FileContent left, FileContent right) throws IOException {
    Optional<Doubt> doubt = left.size() == right.size() ? doubt(left, right) : Optional.empty();
    return doubt.isPresent() && readTheSame(doubt.get());
  }

  /** Lays two files of one size side by side. Returns nothing if that shows them to differ. */
  private static Optional<Doubt> doubt(FileContent left, FileContent right) {
    List<Segment> lefts = new ArrayList<>();
    List<Segment> rights = new ArrayList<>();
    Cursor first = new Cursor(left);
    Cursor second = new Cursor(right);
    for (long compared = 0; compared < left.size(); ) {
      int length = Math.min(first.available(), second.available());
      Segment one = first.take(length);
      Segment other = second.take(length);
      if (!sameRange(one, other)) {
        if (one.block().size() == length && other.block().size() == length) {
          return Optional.empty();
        }
        lefts.add(one);
        rights.add(other);
      }
      compared += length;
    }
    return Optional.of(new Doubt(FileContent.of(lefts), FileContent.of(rights)));
  }

  private static boolean sameRange(Segment one, Segment other) {
    return one.offset() == other.offset()
        && one.block().withoutHints().equals(other.block().withoutHints());
  }

  private boolean readTheSame(Doubt doubt) throws IOException {
    try (InputStream left = blocks.open(doubt.left());
        InputStream right = blocks.open(doubt.right())) {
      for (long rest = doubt.left().size(); rest > 0; rest -= CHUNK) {
        if (!Arrays.equals(left.readNBytes(CHUNK), right.readNBytes(CHUNK))) {
          return false;
        }
      }
      return true;
    }
  }

  /** Hands out a file's segments in pieces. */
  private static final class Cursor {
    private final List<Segment> segments;
    private int index;
    private int taken;

    Cursor(FileContent file) {
      segments = file.segments();
    }

    int available() {
      return segments.get(index).length() - taken;
    }

    Segment take(int length) {
      Segment current = segments.get(index);
      Segment piece = new Segment(current.block(), current.offset() + taken, length);
      taken += length;
      if (taken == current.length()) {
        index++;
        taken = 0;
      }
      return piece;
    }
  }
}
