package org.freefactory.keep;

import org.freefactory.manifest.Locator;
import org.jspecify.annotations.Nullable;

/**
 * How a new file is made.
 *
 * @param copies how many copies of its blocks to keep; 0 for the cluster's default
 * @param blockSize what the file will report as its block size, which Hadoop tools split it by
 * @param unmasked the mode before the umask, which a default ACL goes by; -1 if it is the same
 * @param owner null for the caller; only a superuser may name another
 */
public record CreateOptions(
    int mode,
    int copies,
    long blockSize,
    Existing existing,
    Parents parents,
    int unmasked,
    @Nullable String owner) {
  /** Makes a file of the caller's own, whose mode owes nothing to a umask. */
  public CreateOptions(int mode, int copies, long blockSize, Existing existing, Parents parents) {
    this(mode, copies, blockSize, existing, parents, -1, null);
  }

  public CreateOptions ownedBy(String user) {
    return new CreateOptions(mode, copies, blockSize, existing, parents, unmasked, user);
  }

  /** What becomes of a file that is in the way. */
  public enum Existing {
    FAIL,
    OVERWRITE
  }

  /** What is done about missing directories. */
  public enum Parents {
    CREATE,
    REQUIRE
  }

  /** A new file, readable by all. */
  public static final CreateOptions NEW =
      new CreateOptions(0644, 0, Locator.MAX_SIZE, Existing.FAIL, Parents.CREATE);

  /** The same, in place of any file that is there. */
  public static final CreateOptions OVERWRITE =
      new CreateOptions(0644, 0, Locator.MAX_SIZE, Existing.OVERWRITE, Parents.CREATE);
}
