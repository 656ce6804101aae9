package org.freefactory.blocks;

import java.util.Objects;
import org.freefactory.text.Printable;

/** How a write is kept: its class, and its number of copies. */
public final class Storage {
  private enum Kind {
    DURABLE,
    MANIFEST,
    SCRATCH
  }

  private static final int CLUSTER_DEFAULT = 0;

  /** The cluster's default number of copies, all synced to disk before the write returns. */
  public static final Storage DURABLE = new Storage(Kind.DURABLE, CLUSTER_DEFAULT);

  /** One copy, not synced and never repaired. It expires some days after its last write. */
  public static final Storage SCRATCH = new Storage(Kind.SCRATCH, 1);

  /**
   * Durable, with one more copy where there is room. A manifest is found by its MD5, so one that
   * collides cannot be cut in two, and is refused with a {@link CollisionException}.
   */
  public static final Storage MANIFEST = new Storage(Kind.MANIFEST, CLUSTER_DEFAULT);

  private final Kind kind;
  private final int copies;
  private final String holder;

  private Storage(Kind kind, int copies) {
    this(kind, copies, "");
  }

  private Storage(Kind kind, int copies, String holder) {
    this.kind = kind;
    this.copies = copies;
    this.holder = holder;
  }

  /**
   * Scratch that {@link BlockClient#release} can free before it expires.
   *
   * @param holder such as a job's id, of the same form as a server's
   */
  public static Storage scratch(String holder) {
    return new Storage(Kind.SCRATCH, 1, checkHolder(holder));
  }

  static String checkHolder(String holder) {
    if (!Server.isValidId(holder)) {
      throw new IllegalArgumentException(
          "A holder of scratch is " + Server.ID_RULE + ", not '" + Printable.of(holder) + "'");
    }
    return holder;
  }

  /** Durable, with this many copies. */
  public static Storage durable(int copies) {
    if (copies < 1) {
      throw new IllegalArgumentException("A block needs at least one copy, not " + copies);
    }
    return new Storage(Kind.DURABLE, copies);
  }

  /**
   * Makes just the first copy, and leaves the rest to upkeep, which goes by the copies that the
   * file asks for. A manifest is small and much depends on it, so it gets all its copies anyway.
   */
  public Storage firstCopyOnly() {
    return kind == Kind.DURABLE ? durable(1) : this;
  }

  /** Empty if there is none. */
  String holder() {
    return holder;
  }

  public boolean isDurable() {
    return kind != Kind.SCRATCH;
  }

  boolean isManifest() {
    return kind == Kind.MANIFEST;
  }

  /** With fewer copies than this, a write fails. */
  int neededCopies(Roster roster) {
    return copies == CLUSTER_DEFAULT ? roster.copies() : copies;
  }

  int wantedCopies(Roster roster) {
    return neededCopies(roster) + (isManifest() ? 1 : 0);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Storage storage
        && kind == storage.kind
        && copies == storage.copies
        && holder.equals(storage.holder);
  }

  @Override
  public int hashCode() {
    return Objects.hash(kind, copies, holder);
  }

  @Override
  public String toString() {
    return copies == CLUSTER_DEFAULT ? kind.name() : kind + " x" + copies;
  }
}
