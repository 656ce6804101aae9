package org.freefactory.faults;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.hadoop.fs.Path;

/**
 * What must be true of one file, given what its writer has been told. While a change is under way,
 * and for ever if its outcome stays unknown, this allows both the old state and the new.
 *
 * @param content decides the byte at each position
 * @param paths it is at one of these
 * @param least the bytes that have been acknowledged
 * @param most the bytes that have been written
 */
record Expected(long content, List<Path> paths, boolean mayBeAbsent, int least, int most) {
  static Expected exactly(long content, Path path, int length) {
    return new Expected(content, List.of(path), false, length, length);
  }

  Path path() {
    return paths.get(0);
  }

  byte[] bytes(int from, int to) {
    byte[] bytes = new byte[to + Long.BYTES];
    new SplittableRandom(content).nextBytes(bytes);
    return Arrays.copyOfRange(bytes, from, to);
  }

  /** Holds bytes that were read from a position against those that were written. */
  void checkBytes(int from, byte[] read, Findings findings) {
    int mismatch = Arrays.mismatch(read, bytes(from, from + read.length));
    if (mismatch >= 0) {
      findings.breach(Findings.Breach.WRONG_BYTES, "at byte " + (from + mismatch) + " of " + this);
    }
    findings.add("bytes read and compared", read.length);
  }

  void checkLength(long length, Findings findings) {
    if (length < least) {
      findings.breach(Findings.Breach.LOST_WRITE, "only " + length + " bytes in " + this);
    } else if (length > most) {
      findings.breach(Findings.Breach.EDIT_NOT_EXACTLY_ONCE, length + " bytes in " + this);
    }
  }
}
