package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.console.Action;
import org.freefactory.console.Console;

/** A subcommand whose arguments may be in several clusters. */
interface PlacesAction extends Action {
  void run(Places places, Console console) throws IOException;

  @Override
  default void run(Console console) throws IOException, InterruptedException {
    try (Places places = new Places(console.configuration())) {
      run(places, console);
    }
  }
}
