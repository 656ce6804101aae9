package org.freefactory.volumes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/** A block's files on a volume. Whoever changes them holds the block's lock in the store. */
record Copy(Md5 md5, StorageClass storageClass, Volume volume, Path path) {
  Path checksumsPath() {
    return path.resolveSibling(md5 + ".crc");
  }

  /** Makes it last that the block's name is there, or is gone. */
  void syncDirectory() throws IOException {
    Disk.sync(requireNonNull(path.getParent()));
  }

  /** Gives the block the present time, and this class if that is the better one. */
  void refresh(StorageClass wanted) throws IOException {
    Files.setLastModifiedTime(path, FileTime.from(Instant.now()));
    if (wanted == StorageClass.SCRATCH) {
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
    }
    durable.syncDirectory();
  }

  /** Returns whether the bytes have their MD5, and if so writes their checksums anew. */
  boolean verify() throws IOException {
    if (Files.size(path) > Locator.MAX_SIZE) {
      return false;
    }
    Digests digests = new Digests();
    byte[] run = new byte[(int) Math.min(Files.size(path) + 1, Disk.LONG_TRANSFER / 4)];
    volume
        .disk()
        .transfer(
            Files.size(path),
            () -> {
              try (InputStream in = Files.newInputStream(path)) {
                for (int count = in.read(run); count > 0; count = in.read(run)) {
                  digests.update(run, count);
                }
              }
            });
    if (!digests.locator().md5().equals(md5)) {
      return false;
    }
    digests.saveChecksums(this);
    return true;
  }

  /** Takes a bad copy out of service. Its bytes stay, in case it was the last one. */
  Path setAside() throws IOException {
    long size = Files.size(path);
    Path grave = Files.move(path, volume.damagedPath(md5), ATOMIC_MOVE);
    forget(size);
    return grave;
  }

  void delete() throws IOException {
    long size = Files.size(path);
    Files.delete(path);
    forget(size);
    syncDirectory();
  }

  private void forget(long size) throws IOException {
    volume.account(-size);
    Files.deleteIfExists(checksumsPath());
  }
}
