package org.freefactory.web.page;

import java.io.FileNotFoundException;
import java.io.IOException;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.console.Failures;
import org.freefactory.rpc.UnreachableException;

/** Why a request has no better answer. */
public record Problem(int status, String title, String cause) {
  public static Problem of(Throwable failure) {
    String cause = Failures.describe(failure);
    if (failure instanceof FileNotFoundException) {
      return new Problem(404, "Not found", cause);
    } else if (failure instanceof AccessControlException) {
      return new Problem(403, "Not allowed", cause);
    } else if (failure instanceof UnreachableException) {
      return new Problem(
          503, "The cluster does not answer", cause + "\n'ff status' tells how it is.");
    } else if (failure instanceof IllegalArgumentException) {
      return new Problem(400, "The request makes no sense", cause);
    } else if (failure.getClass() == IOException.class) {
      return new Problem(409, "That cannot be done", cause);
    }
    return new Problem(
        500,
        "Something failed",
        failure instanceof IOException ? cause : failure + "\nThe console's log has more.");
  }
}
