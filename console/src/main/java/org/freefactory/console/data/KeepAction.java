package org.freefactory.console.data;

import java.io.IOException;
import java.util.Objects;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.keep.Keep;
import org.jspecify.annotations.Nullable;

/** A subcommand that works on one cluster's storage. */
public interface KeepAction extends Action {
  void run(Keep keep, Console console) throws IOException;

  /** Returns the argument that, as {@code keep://NAME/path}, chooses another cluster. */
  default @Nullable String subject() {
    return null;
  }

  @Override
  default void run(Console console) throws IOException, InterruptedException {
    try (Places places = new Places(console.configuration())) {
      Keep keep = places.clusterOf(Objects.requireNonNullElse(subject(), ""));
      try {
        run(keep, console);
      } catch (IOException e) {
        throw Place.naming(keep, e);
      }
    }
  }
}
