package org.freefactory.transfer;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Map;

/**
 * A local file or directory as it was at one moment, links followed. If it is unequal to a later
 * look at the same path, it has changed in between.
 *
 * @param identity the device and inode
 * @param mode the type and permission bits, as {@code stat} gives them
 * @param changed the time of the last change of any kind, which no program can set back
 */
record LocalFile(
    Path path, Object identity, int mode, long size, FileTime modified, FileTime changed) {
  private static final int TYPE_BITS = 0170000;
  private static final int DIRECTORY = 0040000;
  private static final int REGULAR = 0100000;
  private static final int NAMED_PIPE = 0010000;
  private static final int SOCKET = 0140000;

  /** The JDK reads through a native buffer as large as the request, and keeps one a thread. */
  private static final int READ_SIZE = 256 << 10;

  /** Looks at a path, which has to lead to a file or directory. */
  static LocalFile at(Path path) throws LocalFileException {
    Map<String, Object> status;
    try {
      status = Files.readAttributes(path, "unix:fileKey,mode,size,lastModifiedTime,ctime");
    } catch (IOException e) {
      throw e instanceof NoSuchFileException && Files.isSymbolicLink(path)
          ? LocalFileException.reading(path, "it is a symbolic link that leads nowhere")
          : LocalFileException.reading(path, e);
    }
    int mode = (Integer) requireNonNull(status.get("mode"));
    checkType(path, mode & TYPE_BITS);
    return new LocalFile(
        path,
        requireNonNull(status.get("fileKey")),
        mode,
        (Long) requireNonNull(status.get("size")),
        (FileTime) requireNonNull(status.get("lastModifiedTime")),
        (FileTime) requireNonNull(status.get("ctime")));
  }

  private static void checkType(Path path, int type) throws LocalFileException {
    if (type != DIRECTORY && type != REGULAR) {
      String kind =
          switch (type) {
            case NAMED_PIPE -> "a named pipe";
            case SOCKET -> "a socket";
            default -> "a device";
          };
      throw LocalFileException.reading(path, "it is " + kind + ", not a file or directory");
    }
  }

  boolean isDirectory() {
    return (mode & TYPE_BITS) == DIRECTORY;
  }

  /** Finds out, before anything is sent, what can be known without reading the bytes. */
  void checkReadable() throws LocalFileException {
    if (size == 0 || !Files.isReadable(path)) {
      read(0, ByteBuffer.allocate(0));
    }
  }

  /** Fills the buffer from an offset, and fails unless the file is still as it was. */
  void read(long offset, ByteBuffer into) throws LocalFileException {
    boolean sizeHolds;
    try (FileChannel channel = FileChannel.open(path)) {
      boolean toEnd = offset + into.remaining() == size;
      sizeHolds =
          fill(channel, offset, into) && !(toEnd && fill(channel, size, ByteBuffer.allocate(1)));
    } catch (IOException e) {
      throw LocalFileException.reading(path, e);
    }
    if (!sizeHolds || !equals(at(path))) {
      throw LocalFileException.reading(
          path, "it changed while it was being stored; try again when nothing is writing to it");
    }
  }

  private static boolean fill(FileChannel channel, long offset, ByteBuffer into)
      throws IOException {
    for (int done = 0; done < into.remaining(); ) {
      int wanted = Math.min(into.remaining() - done, READ_SIZE);
      int count = channel.read(into.slice(into.position() + done, wanted), offset + done);
      if (count < 0) {
        return false;
      }
      done += count;
    }
    return true;
  }
}
