package org.freefactory.web;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Objects;
import org.freefactory.web.page.Visit;

/** The style sheet, the script and the icon, from the jar. */
final class Assets {
  private static final Map<String, String> TYPES =
      Map.of(
          "console.css", "text/css; charset=utf-8",
          "console.js", "text/javascript; charset=utf-8",
          "icon.svg", "image/svg+xml");

  private Assets() {}

  static void serve(Visit visit) throws IOException {
    String name = visit.path().toString();
    if (!TYPES.containsKey(name)) {
      throw new FileNotFoundException("The console has no such file");
    }
    try (InputStream in = Objects.requireNonNull(Assets.class.getResourceAsStream(name))) {
      visit.response().setHeader("Cache-Control", "max-age=600");
      visit.send(TYPES.get(name), in.readAllBytes());
    }
  }
}
