package org.freefactory.blocks;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Comparator.comparing;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The files of a {@link DiskCache}: private to one account, and within a limit however many
 * processes add to them.
 *
 * <p>One process adds at a time. The file {@code used} is never less than what the blocks take, so
 * they are listed only when that reaches the limit; then those that were read longest ago go.
 */
final class CacheDirectory {
  /** A small block counts as this much, which bounds the number of files. */
  private static final int LEAST_CHARGE = 64 << 10;

  /** What the cache leaves free on its disk. */
  private static final long RESERVE = 256 << 20;

  private static final Set<PosixFilePermission> PRIVATE =
      PosixFilePermissions.fromString("rwx------");

  private record Cached(Path file, long charge, FileTime read) {}

  private final Path root;
  private final Path blocks;
  private final Path locks;
  private final long limit;

  CacheDirectory(Path parent, long limit) {
    this.limit = limit;
    String account = System.getProperty("user.name").replaceAll("[^\\w.@-]", "_");
    // The 1 is the format: a release with another layout keeps out of this one's way.
    root = parent.toAbsolutePath().normalize().resolve("keep-cache-1-" + account);
    blocks = root.resolve("blocks");
    locks = root.resolve("locks");
  }

  boolean hasRoomFor(int size) {
    return charge(size) <= limit;
  }

  /** Makes the directories, which a cleaner of /tmp may have removed, and refuses a stranger's. */
  void prepare() throws IOException {
    Files.createDirectories(root.getParent());
    Files.createDirectories(root, PosixFilePermissions.asFileAttribute(PRIVATE));
    PosixFileAttributes found =
        Files.readAttributes(root, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
    if (!found.isDirectory() || !found.permissions().equals(PRIVATE) || !isOwn(found)) {
      throw new IOException("it is not a private directory of this account");
    }
    Files.createDirectories(blocks);
    Files.createDirectories(locks);
  }

  /** An account need not have a name, so this asks who owns a new file. */
  private boolean isOwn(PosixFileAttributes directory) throws IOException {
    Path probe = Files.createTempFile(root, "owner", "");
    try {
      return Files.getOwner(probe).equals(directory.owner());
    } finally {
      Files.delete(probe);
    }
  }

  /** Blocks share 256 lock files, which therefore never have to be deleted. */
  Path lockFor(String name) {
    return locks.resolve(name.substring(0, 2));
  }

  /** Opens a block, and notes that it has been read. */
  InputStream open(String name) throws IOException {
    Path file = blocks.resolve(name);
    Files.setLastModifiedTime(file, FileTime.from(Instant.now()));
    return Files.newInputStream(file);
  }

  void remove(String name) throws IOException {
    Files.deleteIfExists(blocks.resolve(name));
  }

  /** Adds a block, whole or not at all. */
  void add(String name, Bytes bytes, Duration patience) throws IOException {
    try (NodeLock lock = NodeLock.take(locks.resolve("adding"), patience)) {
      if (lock == null) {
        throw new IOException("another process keeps it locked");
      }
      makeRoom(charge(bytes.size()));
      Path incoming = root.resolve("incoming");
      try {
        if (Files.getFileStore(root).getUsableSpace() < bytes.size() + RESERVE) {
          throw new IOException("its disk is nearly full");
        }
        try (OutputStream out = Files.newOutputStream(incoming)) {
          bytes.feed(out::write);
        }
        Files.setLastModifiedTime(incoming, FileTime.from(Instant.now()));
        Files.move(incoming, blocks.resolve(name), ATOMIC_MOVE);
      } finally {
        Files.deleteIfExists(incoming);
      }
    }
  }

  private void makeRoom(long wanted) throws IOException {
    Path tally = root.resolve("used");
    byte[] noted = Files.exists(tally) ? Files.readAllBytes(tally) : new byte[0];
    long used = noted.length == Long.BYTES ? ByteBuffer.wrap(noted).getLong() : -1;
    if (used < 0 || used > limit - wanted) {
      // A tenth more than is needed, so that the next blocks come in without a listing.
      used = shrinkTo(limit - limit / 10 - wanted);
    }
    Files.write(tally, ByteBuffer.allocate(Long.BYTES).putLong(used + wanted).array());
  }

  /** Returns what the remaining blocks take. */
  private long shrinkTo(long most) throws IOException {
    List<Cached> all = new ArrayList<>();
    try (DirectoryStream<Path> files = Files.newDirectoryStream(blocks)) {
      for (Path file : files) {
        describe(file).ifPresent(all::add);
      }
    }
    all.sort(comparing(Cached::read));
    long used = all.stream().mapToLong(Cached::charge).sum();
    for (int i = 0; i < all.size() && used > most; i++) {
      Files.deleteIfExists(all.get(i).file());
      used -= all.get(i).charge();
    }
    return used;
  }

  private static Optional<Cached> describe(Path file) throws IOException {
    try {
      BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
      return Optional.of(new Cached(file, charge(found.size()), found.lastModifiedTime()));
    } catch (NoSuchFileException e) {
      return Optional.empty();
    }
  }

  private static long charge(long size) {
    return Math.max(size, LEAST_CHARGE);
  }

  @Override
  public String toString() {
    return root.toString();
  }
}
