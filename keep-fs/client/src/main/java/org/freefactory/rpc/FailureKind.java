package org.freefactory.rpc;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import org.apache.hadoop.HadoopIllegalArgumentException;
import org.apache.hadoop.fs.ClusterStorageCapacityExceededException;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.InvalidPathHandleException;
import org.apache.hadoop.fs.ParentNotDirectoryException;
import org.apache.hadoop.fs.PathIsNotEmptyDirectoryException;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.token.SecretManager;
import org.freefactory.rpc.wire.Failure;

/** The exceptions that keep their type across a call. The first that fits is used. */
enum FailureKind {
  NOT_FOUND(404, FileNotFoundException.class, FileNotFoundException::new),
  ALREADY_EXISTS(409, FileAlreadyExistsException.class, FileAlreadyExistsException::new),
  NOT_A_DIRECTORY(409, ParentNotDirectoryException.class, ParentNotDirectoryException::new),
  NOT_EMPTY(409, PathIsNotEmptyDirectoryException.class, PathIsNotEmptyDirectoryException::new),
  STALE_HANDLE(409, InvalidPathHandleException.class, InvalidPathHandleException::new),
  LEASED(409, FileLeasedException.class, FileLeasedException::new),
  OVER_QUOTA(
      507,
      ClusterStorageCapacityExceededException.class,
      ClusterStorageCapacityExceededException::new),
  INVALID_TOKEN(403, SecretManager.InvalidToken.class, SecretManager.InvalidToken::new),
  UNAUTHENTICATED(401, UnauthenticatedException.class, UnauthenticatedException::new),
  DENIED(403, AccessControlException.class, AccessControlException::new),
  UNAVAILABLE(503, UnavailableException.class, UnavailableException::new),
  REFUSED(409, IOException.class, IOException::new),
  BAD_ARGUMENT(400, IllegalArgumentException.class, HadoopIllegalArgumentException::new),
  UNSUPPORTED(501, UnsupportedOperationException.class, UnsupportedOperationException::new);

  private final int status;
  private final Class<? extends Exception> type;

  @SuppressWarnings("ImmutableEnumChecker") // Each is a constructor reference.
  private final Function<String, Exception> constructor;

  FailureKind(
      int status, Class<? extends Exception> type, Function<String, Exception> constructor) {
    this.status = status;
    this.type = type;
    this.constructor = constructor;
  }

  /** Returns nothing for an exception that can only be a fault of the server's own. */
  static Optional<FailureKind> of(Exception exception) {
    return Arrays.stream(values()).filter(kind -> kind.type.isInstance(exception)).findFirst();
  }

  int status() {
    return status;
  }

  Failure describe(Exception exception) {
    // This exception takes a path, and words its own message.
    String message =
        exception instanceof PathIsNotEmptyDirectoryException notEmpty
            ? notEmpty.getPath().toString()
            : exception.getMessage();
    return new Failure(name(), message == null ? exception.toString() : message);
  }

  /** Returns the exception that a failure stands for, or throws it if it is unchecked. */
  static IOException revive(Failure failure) {
    FailureKind kind =
        Arrays.stream(values())
            .filter(candidate -> candidate.name().equals(failure.getKind()))
            .findFirst()
            .orElse(REFUSED);
    Exception exception = kind.constructor.apply(failure.getMessage());
    if (exception instanceof RuntimeException unchecked) {
      throw unchecked;
    }
    return (IOException) exception;
  }
}
