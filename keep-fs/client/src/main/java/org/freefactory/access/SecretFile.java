package org.freefactory.access;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Optional;
import org.apache.hadoop.io.IOUtils;
import org.freefactory.text.CleanText;
import org.freefactory.text.Printable;

/**
 * A short secret in a file of its own. It is never a setting, since Hadoop copies settings into
 * every job.
 */
public final class SecretFile {
  private static final int LONGEST = 4096;

  private SecretFile() {}

  /**
   * Returns the text without the space around it, or nothing if there is no such file.
   *
   * @throws IOException if others may read it
   */
  public static Optional<String> read(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      if (Files.getPosixFilePermissions(file).stream()
          .anyMatch(bit -> !bit.name().startsWith("OWNER"))) {
        throw new IOException(
            Printable.of(file)
                + " holds a secret, and is open to other users. Run 'chmod 600' on it.");
      }
      byte[] saved = in.readNBytes(LONGEST);
      return Optional.of(CleanText.decode(saved, 0, saved.length).strip());
    } catch (NoSuchFileException e) {
      return Optional.empty();
    } catch (AccessDeniedException e) {
      throw new IOException(Printable.of(file) + " is not readable by this user", e);
    }
  }

  /** Writes a file that only this account may read. It appears whole, and replaces nothing. */
  public static void write(Path file, byte[] secret) throws IOException {
    Path directory = requireNonNull(file.toAbsolutePath().getParent());
    if (!Files.isDirectory(directory)) {
      Files.createDirectories(directory, permissions("rwx------"));
    }
    Path draft = Files.createTempFile(directory, ".secret", null, permissions("rw-------"));
    try {
      Files.write(draft, secret, StandardOpenOption.WRITE, StandardOpenOption.SYNC);
      Files.move(draft, file);
      IOUtils.fsync(directory.toFile());
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static FileAttribute<?> permissions(String letters) {
    return PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(letters));
  }
}
