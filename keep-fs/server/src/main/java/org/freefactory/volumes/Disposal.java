package org.freefactory.volumes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;
import static org.apache.http.HttpStatus.SC_PRECONDITION_FAILED;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.apache.hadoop.util.functional.ConsumerRaisingIOE;
import org.apache.hadoop.util.functional.FunctionRaisingIOE;
import org.freefactory.blocks.Held;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/**
 * The ways in which a good copy leaves a server: to the trash, as a surplus, or as scratch that is
 * released or has expired. Each looks at the copy and removes it under the block's lock, so a write
 * comes either before, and saves the copy, or after, and makes a new one.
 */
public final class Disposal {
  private final Volumes volumes;
  private final BlockStore store;

  public Disposal(Volumes volumes, BlockStore store) {
    this.volumes = volumes;
    this.store = store;
  }

  /**
   * Moves a copy to the trash.
   *
   * @throws Refusal 404 if it is not here, 412 if it has another stamp
   */
  public void trash(Md5 md5, long stamp) throws IOException {
    ifUnchanged(md5, stamp, Copy::trash);
  }

  /** Deletes a copy, on the conditions of {@link #trash}. */
  public void drop(Md5 md5, long stamp) throws IOException {
    ifUnchanged(md5, stamp, Copy::delete);
  }

  private void ifUnchanged(Md5 md5, long stamp, ConsumerRaisingIOE<Copy> removal)
      throws IOException {
    synchronized (store.lock(md5)) {
      Copy copy = volumes.find(md5).orElseThrow(BlockStore::notHere);
      if (copy.stamp() != stamp) {
        throw new Refusal(SC_PRECONDITION_FAILED, "it has been written since it was listed");
      }
      removal.accept(copy);
    }
  }

  public void listTrash(BlockStore.Visitor visitor) throws IOException {
    for (Volume volume : volumes.working()) {
      volume.listTrash(visitor);
    }
  }

  /**
   * Makes a trashed copy new again, in the class that it had. It needs no room, so a full server
   * can do it.
   *
   * @throws Refusal 404 if the trash has none with the right MD5
   */
  public void restore(Md5 md5) throws IOException {
    if (!tryToRestore(md5)) {
      throw new Refusal(SC_NOT_FOUND, "no good copy in the trash");
    }
  }

  /** Gives a copy the present time, first restoring it if it is only in the trash. */
  public Held hold(Locator block) throws IOException {
    if (block.size() == 0) {
      return block.md5().equals(Locator.EMPTY.md5()) ? Held.DURABLE : Held.ABSENT;
    }
    synchronized (store.lock(block.md5())) {
      Optional<Copy> copy = volumes.find(block.md5());
      if (copy.isEmpty() && tryToRestore(block.md5())) {
        copy = volumes.find(block.md5());
      }
      if (copy.isEmpty() || Files.size(copy.get().path()) != block.size()) {
        return Held.ABSENT;
      }
      store.forgetReceipt(block.md5());
      try {
        copy.get().advance(System.currentTimeMillis());
      } catch (IOException e) {
        if (copy.get().volume().isWritable()) {
          throw e;
        }
        // A read-only volume must not keep the server from vouching for the blocks of its others.
        return Held.ABSENT;
      }
      return copy.get().storageClass() == StorageClass.DURABLE ? Held.DURABLE : Held.SCRATCH;
    }
  }

  private boolean tryToRestore(Md5 md5) throws IOException {
    synchronized (store.lock(md5)) {
      for (Volume volume : volumes.working()) {
        for (StorageClass storageClass : StorageClass.values()) {
          if (Files.exists(volume.trashPath(md5, storageClass))
              && restore(md5, storageClass, volume)) {
            store.refresh(md5, Terms.of(storageClass));
            return true;
          }
        }
      }
      return false;
    }
  }

  private boolean restore(Md5 md5, StorageClass storageClass, Volume volume) throws IOException {
    if (store.check(md5)) {
      // It has been written again. Equal digests do not prove equal bytes, so the trash stays.
      return true;
    }
    Copy copy = volume.place(md5, storageClass);
    Path trashed = volume.trashPath(md5, storageClass);
    long size = Files.size(trashed);
    Files.move(trashed, copy.path(), ATOMIC_MOVE);
    volume.space().remove(Space.TRASH, size);
    volume.space().add(Shelves.of(md5), size);
    return store.check(copy);
  }

  /** Deletes what has been in the trash for at least so long, and shows each to the visitor. */
  public void emptyTrash(Duration age, BlockStore.Visitor deleted) throws IOException {
    for (Volume volume : volumes.working()) {
      volume.listTrash(
          listed -> {
            if (listed.age().compareTo(age) >= 0 && deleteFromTrash(volume, listed)) {
              deleted.visit(listed);
            }
          });
    }
  }

  private boolean deleteFromTrash(Volume volume, StoredCopy listed) throws IOException {
    Path file =
        volume.trashPath(
            listed.block().md5(), listed.durable() ? StorageClass.DURABLE : StorageClass.SCRATCH);
    synchronized (store.lock(listed.block().md5())) {
      if (Files.notExists(file) || Files.getLastModifiedTime(file).toMillis() != listed.stamp()) {
        return false;
      }
      Files.delete(file);
      volume.space().remove(Space.TRASH, listed.block().size());
      return true;
    }
  }

  /** Takes a holder off all scratch copies, and deletes those that then have none. */
  public void release(String holder) throws IOException {
    for (Volume volume : volumes.working()) {
      deleteScratch(volume, copy -> Holders.remove(copy, holder));
    }
  }

  /** Deletes the scratch copies that nobody has written for so long. */
  void expireScratch(Volume volume, Duration life) throws IOException {
    long oldest = System.currentTimeMillis() - life.toMillis();
    deleteScratch(volume, copy -> copy.stamp() < oldest);
  }

  private void deleteScratch(Volume volume, FunctionRaisingIOE<Copy, Boolean> isDue)
      throws IOException {
    for (String shelf : Shelves.ALL) {
      Shelves.list(
          volume.shelf(StorageClass.SCRATCH, shelf),
          StorageClass.SCRATCH,
          "",
          listed -> {
            Copy copy = volume.place(listed.block().md5(), StorageClass.SCRATCH);
            synchronized (store.lock(copy.md5())) {
              if (Files.exists(copy.path()) && isDue.apply(copy)) {
                copy.delete();
              }
            }
          });
    }
  }
}
