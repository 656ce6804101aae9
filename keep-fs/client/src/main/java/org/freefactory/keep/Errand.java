package org.freefactory.keep;

import java.io.IOException;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A call that may take longer than any reply may. It is sent again until it has a result. */
final class Errand {
  /** Makes the call once. The controller waits a little before it says that it is not done. */
  interface Poll<T> {
    @Nullable T result(String id) throws IOException;
  }

  private Errand() {}

  static <T> T run(Poll<T> poll) throws IOException {
    String id = UUID.randomUUID().toString();
    T result = poll.result(id);
    while (result == null) {
      result = poll.result(id);
    }
    return result;
  }
}
