package org.freefactory.transfer;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A local file cannot be read or written. The message names it and says why. */
public final class LocalFileException extends IOException {
  private static final long serialVersionUID = 1;

  private LocalFileException(String verb, Path path, String reason, @Nullable IOException cause) {
    super("Cannot " + verb + " " + LocalNames.show(path) + ": " + reason, cause);
  }

  private LocalFileException(String message) {
    super(message);
  }

  /** Reports several faults at once, a line each. */
  static LocalFileException listing(List<String> faults) {
    return new LocalFileException(String.join("\n", faults));
  }

  /** Puts a failure to read a file into words. */
  public static LocalFileException reading(Path path, IOException cause) {
    return new LocalFileException("read", path, reason(cause), cause);
  }

  static LocalFileException reading(Path path, String reason) {
    return new LocalFileException("read", path, reason, null);
  }

  static LocalFileException writing(Path path, IOException cause) {
    return new LocalFileException("write", path, reason(cause), cause);
  }

  static LocalFileException writing(Path path, String reason) {
    return new LocalFileException("write", path, reason, null);
  }

  static LocalFileException inTheWay(Path path) {
    return writing(path, new FileAlreadyExistsException(path.toString()));
  }

  /** Whether the failure is a file that {@link Existing#REPLACE} would have replaced. */
  public boolean isFileInTheWay() {
    return getCause() instanceof FileAlreadyExistsException;
  }

  /** For the commonest failures the JDK's message is only the path, and the type is the reason. */
  private static String reason(IOException cause) {
    if (cause instanceof NoSuchFileException) {
      return "no such file or directory";
    }
    if (cause instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (cause instanceof FileAlreadyExistsException) {
      return "it already exists";
    }
    String reason =
        cause instanceof FileSystemException failure ? failure.getReason() : cause.getMessage();
    return reason == null ? cause.getClass().getSimpleName() : reason;
  }
}
