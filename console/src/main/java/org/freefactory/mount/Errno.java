package org.freefactory.mount;

import java.io.FileNotFoundException;
import java.io.IOException;
import org.apache.hadoop.fs.ClusterStorageCapacityExceededException;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.InvalidPathHandleException;
import org.apache.hadoop.fs.ParentNotDirectoryException;
import org.apache.hadoop.fs.PathIsNotEmptyDirectoryException;
import org.apache.hadoop.security.AccessControlException;
import ru.serce.jnrfuse.ErrorCodes;

/** A failure that has one of the kernel's numbers, and needs no more words. */
final class Errno extends IOException {
  private static final long serialVersionUID = 1;

  private final int number;

  Errno(int number) {
    super("error " + number);
    this.number = number;
  }

  /** Returns the number that says most about a failure. */
  static int of(Throwable failure) {
    if (failure instanceof Errno errno) {
      return errno.number;
    } else if (failure instanceof FileNotFoundException) {
      return ErrorCodes.ENOENT();
    } else if (failure instanceof FileAlreadyExistsException) {
      return ErrorCodes.EEXIST();
    } else if (failure instanceof ParentNotDirectoryException) {
      return ErrorCodes.ENOTDIR();
    } else if (failure instanceof PathIsNotEmptyDirectoryException) {
      return ErrorCodes.ENOTEMPTY();
    } else if (failure instanceof AccessControlException) {
      return ErrorCodes.EACCES();
    } else if (failure instanceof ClusterStorageCapacityExceededException) {
      return ErrorCodes.EDQUOT();
    } else if (failure instanceof InvalidPathHandleException) {
      return ErrorCodes.ESTALE();
    }
    return failure instanceof IllegalArgumentException ? ErrorCodes.EINVAL() : ErrorCodes.EIO();
  }
}
