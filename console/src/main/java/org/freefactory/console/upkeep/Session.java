package org.freefactory.console.upkeep;

import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.health.Health;
import org.freefactory.health.wire.Headway;
import org.freefactory.keep.Keep;
import org.freefactory.text.Printable;

/** What the commands of this package share: asking the controller while showing its progress. */
final class Session {
  /** One thing to ask. */
  @FunctionalInterface
  interface Question<T> {
    T ask(Health health) throws IOException;
  }

  private Session() {}

  static <T> T ask(Keep keep, Console console, String title, Question<T> question)
      throws IOException {
    try (Progress progress = console.progress(title, Progress.Unit.ITEMS)) {
      return question.ask(new Health(keep.controller(), headway -> show(progress, headway)));
    }
  }

  private static void show(Progress progress, Headway headway) {
    progress.detail(headway.getStage());
    progress.update(headway.getDone(), headway.getTotal());
  }

  /** Says which servers' copies were not counted. */
  static void noteAbsent(Console console, Map<String, String> absent) {
    new TreeMap<>(absent)
        .forEach(
            (server, why) ->
                console.note("The copies on " + server + " are not counted: " + Printable.of(why)));
  }
}
