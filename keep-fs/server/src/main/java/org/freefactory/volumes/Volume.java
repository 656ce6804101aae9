package org.freefactory.volumes;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/** One directory of blocks: its layout, and the account of its space. */
final class Volume implements Closeable {
  private static final Pattern BLOCK_NAME = Pattern.compile("[0-9a-f]{32}");

  /** Made beforehand, so that no write has to sync more than one directory. */
  private static final List<String> SHELVES =
      IntStream.range(0, 256).mapToObj(i -> HexFormat.of().toHexDigits((byte) i)).toList();

  /** Closing any channel to a file drops the process's lock on it, so none may open a second. */
  private static final Set<Path> LOCKED = ConcurrentHashMap.newKeySet();

  private final Path root;
  private final Disk disk;
  private final Quota quota;
  private final FileChannel lock;
  private final AtomicLong temporaries = new AtomicLong();
  private long used;
  private long promised;

  /** Takes a directory, by its real path, for this server alone. Nothing else in it changes yet. */
  Volume(Path root, Disk disk, Quota quota) throws IOException {
    this.root = root;
    this.disk = disk;
    this.quota = quota;
    if (!LOCKED.add(root)) {
      throw inUse();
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
      throw inUse();
    }
    return file;
  }

  private IOException inUse() {
    return new IOException("The volume " + root + " is already in use by a block server");
  }

  /** Makes the directories, clears away unfinished writes, and counts the blocks. */
  void prepare() throws IOException {
    try (DirectoryStream<Path> leftovers =
        Files.newDirectoryStream(Files.createDirectories(root.resolve("tmp")), "*.part")) {
      for (Path leftover : leftovers) {
        Files.delete(leftover);
      }
    }
    for (StorageClass storageClass : StorageClass.values()) {
      Path directory = Files.createDirectories(root.resolve(storageClass.directoryName()));
      for (String shelf : SHELVES) {
        if (!Files.isDirectory(directory.resolve(shelf))) {
          Files.createDirectory(directory.resolve(shelf));
        }
      }
    }
    Disk.sync(root.resolve(StorageClass.DURABLE.directoryName()));
    Disk.sync(root);
    list("", (block, storageClass, time) -> account(block.size()));
  }

  Path root() {
    return root;
  }

  Disk disk() {
    return disk;
  }

  Path newTemporaryPath() {
    return root.resolve("tmp/" + temporaries.incrementAndGet() + ".part");
  }

  Path damagedPath(Md5 md5) throws IOException {
    return Files.createDirectories(root.resolve("damaged")).resolve(md5 + ".bad");
  }

  /** Returns where a block of this class is, or would be. */
  Copy place(Md5 md5, StorageClass storageClass) {
    String name = md5.toString();
    Path path =
        root.resolve(storageClass.directoryName() + "/" + name.substring(0, 2) + "/" + name);
    return new Copy(md5, storageClass, this, path);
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

  /** Scratch comes first, so that a block that is promoted meanwhile is not missed. */
  void list(String prefix, BlockStore.Visitor visitor) throws IOException {
    for (StorageClass storageClass : List.of(StorageClass.SCRATCH, StorageClass.DURABLE)) {
      for (String shelf : SHELVES) {
        if (shelf.startsWith(prefix) || prefix.startsWith(shelf)) {
          list(storageClass, shelf, prefix, visitor);
        }
      }
    }
  }

  private void list(
      StorageClass storageClass, String shelf, String prefix, BlockStore.Visitor visitor)
      throws IOException {
    try (DirectoryStream<Path> files =
        Files.newDirectoryStream(root.resolve(storageClass.directoryName()).resolve(shelf))) {
      for (Path file : files) {
        String name = file.getFileName().toString();
        if (!name.startsWith(prefix) || !BLOCK_NAME.matcher(name).matches()) {
          continue;
        }
        BasicFileAttributes attributes;
        try {
          attributes = Files.readAttributes(file, BasicFileAttributes.class);
        } catch (NoSuchFileException movedMeanwhile) {
          continue;
        }
        if (attributes.size() <= Locator.MAX_SIZE) {
          visitor.visit(
              new Locator(Md5.parse(name), (int) attributes.size()),
              storageClass,
              attributes.lastModifiedTime().toInstant());
        }
      }
    }
  }

  /** The limit, or the size of the disk if that is less. */
  long capacity() throws IOException {
    return quota.limit() == 0 ? disk.size() : Math.min(quota.limit(), disk.size());
  }

  synchronized long used() {
    return used;
  }

  /** The bytes that writes under way may yet add. */
  synchronized long promised() {
    return promised;
  }

  synchronized long room() throws IOException {
    long onDisk = disk.free() - quota.reserve();
    return (quota.limit() == 0 ? onDisk : Math.min(onDisk, quota.limit() - used)) - promised;
  }

  /** Sets room aside for a write, or gives it back if negative. */
  synchronized void promise(long bytes) {
    promised += bytes;
  }

  /** Notes that blocks have been added, or removed if negative. */
  synchronized void account(long bytes) {
    used += bytes;
  }

  @Override
  public void close() throws IOException {
    if (lock.isOpen()) {
      lock.close();
      LOCKED.remove(root);
    }
  }
}
