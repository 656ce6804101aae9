package org.freefactory.volumes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.Optional;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/** A block's files on a volume. Whoever changes them holds the block's lock in the store. */
record Copy(Md5 md5, StorageClass storageClass, Volume volume, Path path) {
  private static final long COARSEST_TIME_MILLIS = 2048;

  Path checksumsPath() {
    return path.resolveSibling(md5 + ".crc");
  }

  /** Makes it last that the block's name is there, or is gone. */
  void syncDirectory() throws IOException {
    Disk.sync(requireNonNull(path.getParent()));
  }

  /** The time of its latest write, in milliseconds since 1970. */
  long stamp() throws IOException {
    return Files.getLastModifiedTime(path).toMillis();
  }

  /**
   * Gives the copy this time. Its stamp always moves on, however little, because whoever is about
   * to delete the copy tells by the stamp that somebody relies on it.
   */
  void advance(long time) throws IOException {
    long before = stamp();
    // Some file systems keep times to the second, or to two.
    for (long step = 1; step <= COARSEST_TIME_MILLIS && stamp() <= before; step *= 2) {
      Files.setLastModifiedTime(path, FileTime.fromMillis(Math.max(before + step, time)));
    }
  }

  /** Does what a duplicate write does: advances the time, and may promote the copy. */
  void refresh(Terms terms) throws IOException {
    advance(terms.stamp());
    if (!terms.isDurable()) {
      if (storageClass == StorageClass.SCRATCH) {
        Holders.add(this, terms.holder());
      }
      return;
    }
    // Even a durable copy is synced: its first writer may have been killed just before that step.
    long unsynced = storageClass == StorageClass.SCRATCH ? Files.size(path) : 0;
    volume.disk().transfer(unsynced, () -> Disk.sync(path));
    Copy durable = volume.place(md5, StorageClass.DURABLE);
    if (storageClass == StorageClass.SCRATCH) {
      if (Files.exists(checksumsPath())) {
        Files.move(checksumsPath(), durable.checksumsPath(), ATOMIC_MOVE);
      }
      Files.move(path, durable.path(), ATOMIC_MOVE);
      Holders.clear(this);
    }
    durable.syncDirectory();
  }

  /** Returns whether the bytes can be read and have their MD5, and if so mends their checksums. */
  boolean verify() throws IOException {
    Optional<ChecksumTable> table = checksumsIfGood();
    if (table.isPresent()) {
      table.get().mend(this);
    }
    return table.isPresent();
  }

  /** Gives nothing unless the bytes can be read and have their MD5. */
  Optional<ChecksumTable> checksumsIfGood() throws IOException {
    long size = Files.size(path);
    if (size > Locator.MAX_SIZE) {
      return Optional.empty();
    }
    ChecksumTable table = new ChecksumTable();
    MessageDigest digest = Md5.newDigest();
    ByteBuffer run = ByteBuffer.allocate((int) Math.min(size, Disk.LONG_TRANSFER));
    try (FileChannel file = FileChannel.open(path)) {
      while (table.size() < size) {
        run.clear().limit((int) Math.min(size - table.size(), run.capacity()));
        volume.disk().transfer(run.limit(), () -> OpenCopy.read(file, table.size(), run));
        table.update(run.array(), run.limit());
        digest.update(run.array(), 0, run.limit());
      }
    } catch (SuspectCopyException e) {
      return Optional.empty();
    }
    table.finish();
    return Md5.finish(digest).equals(md5) ? Optional.of(table) : Optional.empty();
  }

  /** Takes a bad copy out of service. Its bytes stay, in case it was the last one. */
  Path setAside() throws IOException {
    Files.createDirectories(volume.root().resolve(Space.DAMAGED));
    return moveTo(Damaged.path(volume, md5, storageClass), Space.DAMAGED);
  }

  /** Its time is set first, so that no crash can leave it looking like old trash. */
  void trash() throws IOException {
    Files.setLastModifiedTime(path, FileTime.from(Instant.now()));
    moveTo(volume.trashPath(md5, storageClass), Space.TRASH);
  }

  private Path moveTo(Path target, String account) throws IOException {
    long size = Files.size(path);
    long replaced = target.toFile().length();
    Files.move(path, target, ATOMIC_MOVE);
    volume.space().remove(account, replaced);
    volume.space().add(account, size);
    forget(size);
    return target;
  }

  /** It is not synced, so a power cut may bring the copy back. */
  void delete() throws IOException {
    long size = Files.size(path);
    Files.delete(path);
    forget(size);
  }

  private void forget(long size) throws IOException {
    volume.space().remove(Shelves.of(md5), size);
    Files.deleteIfExists(checksumsPath());
    Holders.clear(this);
  }
}
