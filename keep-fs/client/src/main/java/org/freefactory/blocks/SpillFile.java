package org.freefactory.blocks;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.hadoop.conf.Configuration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A private file without a name, so that not even a killed process leaves it behind. It is no
 * {@code FileChannel}, because interrupting one reader of a channel closes it for all.
 */
final class SpillFile implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SpillFile.class);

  /** The local disk failed, which no other server or further try would mend. */
  static final class SpillException extends IOException {
    private static final long serialVersionUID = 1;

    private SpillException(Path directory, IOException cause) {
      super(
          "Cannot spill to %s (the setting %s): %s"
              .formatted(directory, BlockSettings.SPILL_DIRECTORY, cause),
          cause);
    }
  }

  private final Path directory;
  private final RandomAccessFile file;
  private long size;

  private SpillFile(Path directory, RandomAccessFile file) {
    this.directory = directory;
    this.file = file;
  }

  /** Returns the directory that is configured for these files. */
  static Path directory(Configuration configuration) {
    String configured = BlockSettings.SPILL_DIRECTORY.from(configuration);
    return Path.of(configured.isEmpty() ? System.getProperty("java.io.tmpdir") : configured);
  }

  static SpillFile create(Path directory) throws SpillException {
    try {
      Path path = Files.createTempFile(Files.createDirectories(directory), "keep-", ".spill");
      try {
        return new SpillFile(directory, new RandomAccessFile(path.toFile(), "rw"));
      } finally {
        Files.delete(path);
      }
    } catch (IOException e) {
      throw new SpillException(directory, e);
    }
  }

  synchronized void append(byte[] page) throws SpillException {
    try {
      file.seek(size);
      file.write(page);
      size += page.length;
    } catch (IOException e) {
      throw new SpillException(directory, e);
    }
  }

  synchronized void read(long position, byte[] target, int length) throws SpillException {
    try {
      file.seek(position);
      file.readFully(target, 0, length);
    } catch (IOException e) {
      throw new SpillException(directory, e);
    }
  }

  @Override
  public synchronized void close() {
    try {
      file.close();
    } catch (IOException e) {
      LOG.debug("Cannot close a spill file, whose bytes are no longer needed", e);
    }
  }
}
