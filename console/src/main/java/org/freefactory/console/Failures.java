package org.freefactory.console;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Map;
import java.util.concurrent.CompletionException;
import org.apache.commons.lang3.exception.ExceptionUtils;

/** Puts an exception into words for the user. */
public final class Failures {
  /** These carry only a file's name; their type is the reason. */
  private static final Map<Class<?>, String> FILE_REASONS =
      Map.of(
          NoSuchFileException.class, "No such file or directory",
          AccessDeniedException.class, "Permission denied",
          FileAlreadyExistsException.class, "File exists",
          NotDirectoryException.class, "Not a directory",
          DirectoryNotEmptyException.class, "Directory not empty");

  private Failures() {}

  public static String describe(Throwable failure) {
    Throwable cause = failure.getCause();
    String message = failure.getMessage();
    if (cause != null && isOnlyWrapper(failure, cause)) {
      return describe(cause);
    }
    if (failure instanceof FileSystemException file && file.getReason() == null) {
      return message + ": " + FILE_REASONS.getOrDefault(file.getClass(), "Cannot be used");
    }
    if (failure instanceof InterruptedException) {
      return "Interrupted";
    }
    if (ExceptionUtils.indexOfType(failure, OutOfMemoryError.class) >= 0) {
      long megabytes = Runtime.getRuntime().maxMemory() >> 20;
      return "Out of memory, with a heap of %s MB. Give it more, as in FF_OPTS=-Xmx%sm"
          .formatted(megabytes, 4 * megabytes);
    }
    if (message != null && isForeseen(failure)) {
      return message;
    }
    return "Unexpected " + failure + "\nRun the command with --verbose to see where it happened.";
  }

  private static boolean isOnlyWrapper(Throwable failure, Throwable cause) {
    return failure instanceof CompletionException
        || failure.getMessage() == null
        || cause.toString().equals(failure.getMessage());
  }

  private static boolean isForeseen(Throwable failure) {
    return failure instanceof IOException
        || failure instanceof UncheckedIOException
        || failure instanceof IllegalArgumentException
        || failure instanceof UnsupportedOperationException;
  }
}
