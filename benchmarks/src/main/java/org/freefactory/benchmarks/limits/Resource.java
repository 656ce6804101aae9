package org.freefactory.benchmarks.limits;

/** Something that the machine has only so much of in a second. */
public enum Resource {
  MD5(Part.HASH, "MD5 by our hasher, 64 blocks waiting"),
  LOOPBACK(Part.LOOPBACK, "Loopback TCP, a connection for each core"),
  ROUND_TRIP(Part.LOOPBACK, "Loopback round trips, 1 thread"),
  ROUND_TRIPS_AT_ONCE(Part.LOOPBACK, "Loopback round trips, 16 threads"),
  DISK(Part.DISK, "Disk, new files of 64 MiB written and synced, 4 at once"),
  SYNC(Part.DISK, "Disk, synced overwrites of 4 KiB, 1 thread");

  /** The part of the machine that a resource belongs to. */
  public enum Part {
    HASH,
    LOOPBACK,
    DISK
  }

  private final Part part;
  private final String label;

  Resource(Part part, String label) {
    this.part = part;
    this.label = label;
  }

  public Part part() {
    return part;
  }

  public String label() {
    return label;
  }

  public boolean countsBytes() {
    return this == MD5 || this == LOOPBACK || this == DISK;
  }
}
