package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.keep.Keep;

/** A subcommand that works on the cluster's storage. */
interface KeepAction extends Action {
  void run(Keep keep, Console console) throws IOException;

  @Override
  default void run(Console console) throws IOException, InterruptedException {
    try (Keep keep = Keep.connect(console.configuration())) {
      run(keep, console);
    }
  }
}
