package org.freefactory.volumes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.manifest.Md5;

/** One directory of blocks: its layout, and whether it works. */
final class Volume implements Closeable {
  /** Another server has the directory. */
  static final class InUseException extends IOException {
    private static final long serialVersionUID = 1;

    private InUseException(Path root) {
      super("The volume " + root + " is already in use by a block server");
    }
  }

  /** Shared, because a write can outlast the volume's failure and its opening anew. */
  private static final AtomicLong TEMPORARIES = new AtomicLong();

  /** Closing any channel to a file drops the process's lock on it, so none may open a second. */
  private static final Set<Path> LOCKED = ConcurrentHashMap.newKeySet();

  private final Path root;
  private final Disk disk;
  private final Space space;
  private final FileChannel lock;

  /** Why the latest probe could not write. Empty if it could. */
  private volatile String writeFailure = "";

  /** Takes a directory, by its real path, for this server alone. Nothing else in it changes yet. */
  Volume(Path root, Disk disk, Quota quota) throws IOException {
    this.root = root;
    this.disk = disk;
    space = new Space(disk, quota);
    if (!LOCKED.add(root)) {
      throw new InUseException(root);
    }
    try {
      lock = lock();
    } catch (IOException e) {
      LOCKED.remove(root);
      throw e;
    }
  }

  private FileChannel lock() throws IOException {
    FileChannel file = FileChannel.open(root.resolve("lock"), CREATE, WRITE);
    if (file.tryLock() == null) {
      file.close();
      throw new InUseException(root);
    }
    return file;
  }

  /** Makes the directories, clears away unfinished writes, and counts the blocks. */
  void prepare() throws IOException {
    Path temporaries = Files.createDirectories(root.resolve("tmp"));
    // Until it has a label, what is in the directory is its owner's.
    if (Files.exists(root.resolve(Label.FILE))) {
      try (DirectoryStream<Path> leftovers = Files.newDirectoryStream(temporaries, "keep-*.part")) {
        for (Path leftover : leftovers) {
          Files.delete(leftover);
        }
      }
    }
    for (Path directory : directories()) {
      if (!Files.isDirectory(directory)) {
        Files.createDirectories(directory);
      }
    }
    Disk.sync(root.resolve(StorageClass.DURABLE.directoryName()));
    Disk.sync(root);
    for (String shelf : Shelves.ALL) {
      recount(shelf);
    }
    space.recount(Space.TRASH, sizes -> listTrash(copy -> sizes.accept(copy.block().size())));
    recountDamaged();
  }

  private List<Path> directories() {
    List<Path> directories = new ArrayList<>(List.of(root.resolve("tmp")));
    for (StorageClass storageClass : StorageClass.values()) {
      directories.add(trash(storageClass));
      Shelves.ALL.forEach(shelf -> directories.add(shelf(storageClass, shelf)));
    }
    return directories;
  }

  /** Throws unless the volume is still there, and notes whether it can be written. */
  void probe(Label label) throws IOException {
    if (!Label.read(root).map(Label::serverId).equals(Optional.of(label.serverId()))) {
      throw new IOException("its " + Label.FILE + " is gone");
    }
    for (Path directory : directories()) {
      if (!Files.isDirectory(directory)) {
        throw new IOException("its directory " + root.relativize(directory) + " is gone");
      }
    }
    Path trial = newTemporaryPath();
    try {
      try {
        Disk.sync(Files.write(trial, new byte[1]));
      } finally {
        Files.deleteIfExists(trial);
      }
      writeFailure = "";
    } catch (ClosedByInterruptException e) {
      throw e;
    } catch (IOException e) {
      writeFailure = disk.isFull() ? "" : e.toString();
    }
  }

  /** A volume that is merely full counts as writable. */
  boolean isWritable() {
    return writeFailure.isEmpty();
  }

  Optional<String> writeFailure() {
    return Optional.of(writeFailure).filter(why -> !why.isEmpty());
  }

  void recount(String shelf) throws IOException {
    space.recount(
        shelf,
        sizes -> list(shelf, "").values().forEach(copy -> sizes.accept(copy.block().size())));
  }

  /** The owner deletes these files. */
  void recountDamaged() throws IOException {
    File[] files = root.resolve(Space.DAMAGED).toFile().listFiles();
    List<File> found = files == null ? List.of() : List.of(files);
    space.recount(Space.DAMAGED, sizes -> found.forEach(file -> sizes.accept(file.length())));
  }

  Path root() {
    return root;
  }

  Disk disk() {
    return disk;
  }

  Space space() {
    return space;
  }

  Path newTemporaryPath() {
    return root.resolve("tmp/keep-" + TEMPORARIES.incrementAndGet() + ".part");
  }

  /** Gives a small file new bytes in one step, without a sync. */
  void replace(Path file, byte[] bytes) throws IOException {
    Path draft = newTemporaryPath();
    try {
      Files.move(Files.write(draft, bytes), file, ATOMIC_MOVE);
    } catch (IOException e) {
      Files.deleteIfExists(draft);
      throw e;
    }
  }

  Path trashPath(Md5 md5, StorageClass storageClass) {
    return trash(storageClass).resolve(md5.toString());
  }

  private Path trash(StorageClass storageClass) {
    Path trash = root.resolve(Space.TRASH);
    return storageClass == StorageClass.DURABLE
        ? trash
        : trash.resolve(storageClass.directoryName());
  }

  Path shelf(StorageClass storageClass, String shelf) {
    return root.resolve(storageClass.directoryName() + "/" + shelf);
  }

  /** Returns where a block of this class is, or would be. */
  Copy place(Md5 md5, StorageClass storageClass) {
    return new Copy(
        md5, storageClass, this, shelf(storageClass, Shelves.of(md5)).resolve(md5.toString()));
  }

  Optional<Copy> find(Md5 md5) {
    for (StorageClass storageClass : StorageClass.values()) {
      Copy copy = place(md5, storageClass);
      if (Files.exists(copy.path())) {
        return Optional.of(copy);
      }
    }
    return Optional.empty();
  }

  /** Scratch is read first, so that a block that is promoted meanwhile is not missed. */
  Map<Md5, StoredCopy> list(String shelf, String prefix) throws IOException {
    Map<Md5, StoredCopy> copies = new HashMap<>();
    for (StorageClass storageClass : List.of(StorageClass.SCRATCH, StorageClass.DURABLE)) {
      Shelves.list(
          shelf(storageClass, shelf),
          storageClass,
          prefix,
          copy -> copies.put(copy.block().md5(), copy));
    }
    return copies;
  }

  void listTrash(BlockStore.Visitor visitor) throws IOException {
    for (StorageClass storageClass : StorageClass.values()) {
      Shelves.list(trash(storageClass), storageClass, "", visitor);
    }
  }

  @Override
  public synchronized void close() throws IOException {
    if (lock.isOpen()) {
      lock.close();
      LOCKED.remove(root);
    }
  }
}
