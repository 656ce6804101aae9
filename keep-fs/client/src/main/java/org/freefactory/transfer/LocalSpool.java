package org.freefactory.transfer;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.freefactory.text.Printable;

/** Room on the local disk for bytes on their way to the cluster. */
public final class LocalSpool {
  private LocalSpool() {}

  /** Returns a private file without a name, so that its room is freed however the process ends. */
  public static FileChannel open() throws IOException {
    String chosen = System.getenv("TMPDIR");
    Path directory =
        Path.of(chosen == null || chosen.isEmpty() ? System.getProperty("java.io.tmpdir") : chosen);
    try {
      return FileChannel.open(
          Files.createTempFile(directory, "ff-spool", null),
          StandardOpenOption.READ,
          StandardOpenOption.WRITE,
          StandardOpenOption.DELETE_ON_CLOSE);
    } catch (IOException e) {
      throw new IOException(
          "Cannot spool in " + Printable.of(directory) + "; set TMPDIR to a writable directory", e);
    }
  }
}
