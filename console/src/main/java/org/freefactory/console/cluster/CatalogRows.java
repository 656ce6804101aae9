package org.freefactory.console.cluster;

import static org.freefactory.console.Words.bytes;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.freefactory.blocks.Report;
import org.freefactory.blocks.Server;
import org.freefactory.text.Printable;

/** The block servers as {@code ff status} shows them. */
final class CatalogRows {
  private static final List<String> HEADINGS =
      List.of(
          "SERVER", "KIND", "OWNER", "RACK", "USED", "FREE", "SIZE", "LOAD", "HEARD", "URL",
          "STATE");

  private CatalogRows() {}

  static Map<String, Object> toJson(Server server) {
    Report report = server.report();
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("id", server.id());
    json.put("url", server.uri().toString());
    json.put("host", server.host());
    json.put("rack", server.rack());
    json.put("owner", report.owner());
    json.put("borrowed", server.borrowed());
    json.put("live", server.live());
    json.put("draining", server.draining());
    json.put("capacity", server.capacity());
    json.put("used", server.used());
    json.put("free", report.free());
    json.put("load", Math.round(report.load() * 100) / 100.0);
    json.put(
        "lastHeard",
        Instant.now().minus(report.unheard()).truncatedTo(ChronoUnit.SECONDS).toString());
    json.put("damaged", report.damaged());
    json.put("failedVolumes", report.failedVolumes());
    return json;
  }

  /** Returns a table, and below it a line for each thing that an admin should look at. */
  static List<String> table(List<Server> servers) {
    List<List<String>> rows = new ArrayList<>(List.of(HEADINGS));
    servers.forEach(server -> rows.add(cells(server).map(Printable::of).toList()));
    StringBuilder format = new StringBuilder();
    for (int column = 0; column < HEADINGS.size() - 1; column++) {
      int index = column;
      format.append(
          "%-"
              + rows.stream().mapToInt(row -> row.get(index).length()).max().orElseThrow()
              + "s  ");
    }
    List<String> lines = new ArrayList<>();
    rows.forEach(row -> lines.add(String.format(format + "%s", row.toArray())));
    for (Server server : servers) {
      for (String problem : server.report().failedVolumes()) {
        lines.add(server.id() + " has a failed volume: " + Printable.of(problem));
      }
      if (server.report().damaged() > 0) {
        lines.add(
            server.id() + ": bad copies found since it started: " + server.report().damaged());
      }
    }
    return lines;
  }

  private static Stream<String> cells(Server server) {
    Report report = server.report();
    return Stream.of(
        server.id(),
        server.borrowed() ? "borrowed" : "permanent",
        report.owner(),
        server.rack(),
        bytes(server.used()),
        bytes(report.free()),
        bytes(server.capacity()),
        String.format(Locale.ROOT, "%.1f", report.load()),
        ago(report.unheard()),
        server.uri().toString(),
        (server.live() ? "live" : server.absence()) + (server.draining() ? ", draining" : ""));
  }

  private static String ago(Duration time) {
    if (time.toMinutes() < 2) {
      return time.toSeconds() + " s ago";
    }
    if (time.toHours() < 2) {
      return time.toMinutes() + " min ago";
    }
    return time.toDays() < 2 ? time.toHours() + " h ago" : time.toDays() + " d ago";
  }
}
