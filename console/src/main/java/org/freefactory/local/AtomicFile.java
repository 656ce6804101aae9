package org.freefactory.local;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.hadoop.io.IOUtils;

/** Writes files that commands read without taking the cluster's lock. */
final class AtomicFile {
  private AtomicFile() {}

  /** Replaces a file's text. A reader, or a crash, sees the old text or the new. */
  static void write(Path file, String text) throws IOException {
    Path draft = file.resolveSibling("." + file.getFileName() + ".new");
    Files.writeString(draft, text, CREATE, TRUNCATE_EXISTING, SYNC);
    Files.move(draft, file, ATOMIC_MOVE);
    IOUtils.fsync(requireNonNull(file.toAbsolutePath().getParent()).toFile());
  }
}
