package org.freefactory.console;

import java.io.IOException;

/**
 * What a subcommand does once picocli has filled in its options. A command class that is not an
 * action only groups further subcommands.
 */
public interface Action {
  /**
   * Does the work. Returning is exit code 0. An exception is exit code 1 and its message is shown
   * to the user, so it says what failed, on what, and what to do.
   *
   * @throws MisuseException if the arguments make no sense; that is exit code 2
   */
  void run(Console console) throws IOException, InterruptedException;
}
