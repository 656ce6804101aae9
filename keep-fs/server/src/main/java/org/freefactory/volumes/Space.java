package org.freefactory.volumes;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongConsumer;

/**
 * The account of one volume's space. Safe for use by many threads.
 *
 * <p>It is kept by shelf, so that one shelf can be counted again while the others change: files do
 * vanish and shrink behind a server's back.
 */
final class Space {
  /** Like a shelf, but its copies take room without being in use. */
  static final String TRASH = "trash";

  /** As {@link #TRASH}. */
  static final String DAMAGED = "damaged";

  private static final int PAGE = 4096;

  private record Sum(long bytes, long footprint, long changes) {
    static final Sum NONE = new Sum(0, 0, 0);
  }

  /** Tells the size of each copy on a shelf. */
  @FunctionalInterface
  interface Census {
    void take(LongConsumer sizes) throws IOException;
  }

  private final Disk disk;
  private final Quota quota;
  private final Map<String, Sum> shelves = new HashMap<>();
  private long used;
  private long footprint;
  private long promised;

  Space(Disk disk, Quota quota) {
    this.disk = disk;
    this.quota = quota;
  }

  /** What a block and its checksums take of a disk, which hands out whole pages. */
  static long footprint(long size) {
    return pages(size) + (Checksums.areKeptFor(size) ? pages(Checksums.fileSize(size)) : 0);
  }

  private static long pages(long bytes) {
    return (bytes + PAGE - 1) / PAGE * PAGE;
  }

  /** The limit, or the size of the disk if that is less. */
  long capacity() {
    return quota.limit() == 0 ? disk.size() : Math.min(quota.limit(), disk.size());
  }

  /** The bytes of the blocks that are in the index. */
  synchronized long used() {
    return used;
  }

  /** The bytes that writes under way may yet add. */
  synchronized long promised() {
    return promised;
  }

  /** It is negative if the volume has more than it should. */
  long room() {
    long onDisk = disk.free() - quota.reserve();
    synchronized (this) {
      return (quota.limit() == 0 ? onDisk : Math.min(onDisk, quota.limit() - footprint)) - promised;
    }
  }

  /** Sets room aside for a write, or gives it back if negative. */
  synchronized void promise(long bytes) {
    promised += bytes;
  }

  void add(String shelf, long size) {
    change(shelf, size, footprint(size));
  }

  void remove(String shelf, long size) {
    change(shelf, -size, -footprint(size));
  }

  /** Takes the census for the truth, unless the shelf changes meanwhile. */
  void recount(String shelf, Census census) throws IOException {
    Sum before = sum(shelf);
    long[] found = new long[2];
    census.take(
        size -> {
          found[0] += size;
          found[1] += footprint(size);
        });
    synchronized (this) {
      if (sum(shelf).equals(before)) {
        change(shelf, found[0] - before.bytes(), found[1] - before.footprint());
      }
    }
  }

  private synchronized Sum sum(String shelf) {
    return shelves.getOrDefault(shelf, Sum.NONE);
  }

  private synchronized void change(String shelf, long bytes, long onDisk) {
    Sum sum = sum(shelf);
    shelves.put(shelf, new Sum(sum.bytes() + bytes, sum.footprint() + onDisk, sum.changes() + 1));
    used += shelf.equals(TRASH) || shelf.equals(DAMAGED) ? 0 : bytes;
    footprint += onDisk;
  }
}
