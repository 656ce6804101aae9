package org.freefactory.transfer;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.hadoop.fs.permission.FsPermission;
import org.freefactory.keep.FileAttributes;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes the local files and directories of one download. Thread-safe.
 *
 * <p>A file is written under a hidden name beside its final one. Those that are unfinished go on
 * {@link #close}, or when a signal ends the JVM.
 */
final class LocalWriter implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(LocalWriter.class);

  /** A hole is made of whole blocks of the file system, which mostly have this size. */
  private static final int PAGE = 4096;

  private static final byte[] ZEROS = new byte[PAGE];

  /** NIO counts nanoseconds in a long, and sets any later time to this one. */
  private static final Instant LATEST_IN_NANOS = Instant.EPOCH.plusNanos(Long.MAX_VALUE);

  private final Existing existing;
  private final Thread onExit = new Thread(this::discard, "keep-download-exit");
  private final Set<Path> unfinished = ConcurrentHashMap.newKeySet();

  /** Shared while a file is begun, so that none begins after the others were discarded. */
  private final ReadWriteLock lock = new ReentrantReadWriteLock();

  private boolean discarded;

  /** A step that touches the local disk. */
  private interface Step {
    void run() throws IOException;
  }

  LocalWriter(Existing existing) {
    this.existing = existing;
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  void makeParents(Path target) throws LocalFileException {
    Path parent = target.getParent();
    if (parent != null && !Files.isDirectory(parent)) {
      attempt(parent, () -> Files.createDirectories(parent));
    }
  }

  /** Its owner may always write to it, since it has yet to be filled. */
  void make(Destination.Directory directory) throws LocalFileException {
    FileAttributes attributes = directory.attributes();
    int mode = attributes == null ? 0777 : attributes.mode() | 0700;
    attempt(directory.path(), () -> Files.createDirectory(directory.path(), permissions(mode)));
  }

  /** Sets a directory's time, which every new entry would change again. */
  void finish(Destination.Directory directory) throws LocalFileException {
    attempt(directory.path(), () -> setTime(directory.path(), directory.attributes()));
  }

  /** Its owner may always read it, since the JDK opens a file to set its time. */
  Partial begin(Destination.File file) throws LocalFileException {
    FileAttributes attributes = file.attributes();
    int mode = attributes == null ? 0666 : attributes.mode() | 0400;
    // The hidden name owes nothing to the final one, which may be as long as a name can be.
    String unique = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    Path hidden = file.path().resolveSibling(".ff-" + unique + ".part");
    lock.readLock().lock();
    try {
      if (discarded) {
        throw new IOException("the download has ended");
      }
      FileChannel channel = FileChannel.open(hidden, Set.of(CREATE_NEW, WRITE), permissions(mode));
      unfinished.add(hidden);
      return new Partial(file, hidden, channel);
    } catch (IOException e) {
      throw LocalFileException.writing(file.path(), e);
    } finally {
      lock.readLock().unlock();
    }
  }

  @Override
  public void close() {
    discard();
    try {
      Runtime.getRuntime().removeShutdownHook(onExit);
    } catch (IllegalStateException e) {
      LOG.debug("The JVM is already ending", e);
    }
  }

  private void discard() {
    lock.writeLock().lock();
    try {
      discarded = true;
    } finally {
      lock.writeLock().unlock();
    }
    for (Path hidden : unfinished) {
      try {
        Files.deleteIfExists(hidden);
      } catch (IOException e) {
        LOG.warn("Cannot remove the unfinished file {}", LocalNames.show(hidden), e);
      }
    }
  }

  private static FileAttribute<?> permissions(int mode) {
    String letters = FsPermission.createImmutable((short) (mode & 0777)).toString();
    return PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(letters));
  }

  private static void setTime(Path path, @Nullable FileAttributes attributes) throws IOException {
    if (attributes == null) {
      return;
    }
    Instant time = attributes.modified();
    if (time.isAfter(LATEST_IN_NANOS)) {
      if (!path.toFile().setLastModified(time.toEpochMilli())) {
        throw new IOException("its time cannot be set to " + time);
      }
    } else {
      // Given a fraction of a second before 1970, the JDK sets 1970 itself and reports nothing.
      Files.setLastModifiedTime(
          path,
          FileTime.from(
              time.isBefore(Instant.EPOCH) ? time.truncatedTo(ChronoUnit.SECONDS) : time));
    }
  }

  private static void attempt(Path path, Step step) throws LocalFileException {
    try {
      step.run();
    } catch (IOException e) {
      throw LocalFileException.writing(path, e);
    }
  }

  /** A file that is being written. */
  final class Partial implements Closeable {
    private final Destination.File file;
    private final Path hidden;
    private final FileChannel channel;
    private long size;

    private Partial(Destination.File file, Path hidden, FileChannel channel) {
      this.file = file;
      this.hidden = hidden;
      this.channel = channel;
    }

    /** Adds bytes, and leaves a hole for each page of zeros among them. */
    void write(byte[] bytes, int length) throws LocalFileException {
      int start = 0;
      for (int page = 0; page + PAGE <= length; page += PAGE) {
        if (Arrays.equals(bytes, page, page + PAGE, ZEROS, 0, PAGE)) {
          writeRange(bytes, start, page);
          start = page + PAGE;
        }
      }
      writeRange(bytes, start, length);
      size += length;
    }

    private void writeRange(byte[] bytes, int from, int to) throws LocalFileException {
      ByteBuffer rest = ByteBuffer.wrap(bytes, from, to - from);
      while (rest.hasRemaining()) {
        attempt(file.path(), () -> channel.write(rest, size + rest.position()));
      }
    }

    /** Gives the file its final name. */
    void finish() throws LocalFileException {
      attempt(
          file.path(),
          () -> {
            if (channel.size() < size) {
              // It ends in a hole, and only a write makes a channel longer.
              channel.write(ByteBuffer.allocate(1), size - 1);
            }
            if (existing == Existing.REPLACE && Files.exists(file.path(), NOFOLLOW_LINKS)) {
              // Or a power cut could leave neither the old bytes nor the new.
              channel.force(/* metaData= */ false);
            }
            channel.close();
            setTime(hidden, file.attributes());
            if (existing == Existing.REPLACE) {
              Files.move(hidden, file.path(), ATOMIC_MOVE);
            } else {
              Files.move(hidden, file.path());
            }
          });
      unfinished.remove(hidden);
    }

    @Override
    public void close() throws IOException {
      channel.close();
    }
  }
}
