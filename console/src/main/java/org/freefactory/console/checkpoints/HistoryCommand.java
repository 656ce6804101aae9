package org.freefactory.console.checkpoints;

import java.io.IOException;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import org.freefactory.checkpoint.CheckpointSet;
import org.freefactory.checkpoint.Checkpoints;
import org.freefactory.console.Console;
import org.freefactory.console.Words;
import org.freefactory.console.data.KeepAction;
import org.freefactory.console.data.ListFormat;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Version;
import org.freefactory.manifest.TreePath;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "list",
    description = "List a name's or a set's checkpoints: version, time, size and new bytes.",
    footerHeading = "%nExamples:%n",
    footer = {"  ff checkpoint list run", "  ff checkpoint list app --json"})
final class HistoryCommand implements KeepAction {
  @Parameters(paramLabel = "NAME", description = "A name, or the directory of a set.")
  String name;

  @Mixin ListFormat format;

  /** The last two say how many of a set's names have this version. */
  record Row(int version, String time, long size, long newBytes, int saved, int of) {
    static Row sum(int version, Collection<Version> parts, int of) {
      return new Row(
          version,
          Collections.max(parts.stream().map(Version::created).toList()).toString(),
          parts.stream().mapToLong(Version::size).sum(),
          parts.stream().mapToLong(part -> Checkpoints.record(part).getNewBytes()).sum(),
          parts.size(),
          of);
    }

    String line() {
      return String.format(
          Locale.ROOT,
          "%4d  %s  %10s  %10s new%s",
          version,
          Words.time(Instant.parse(time)),
          Words.bytes(size),
          Words.bytes(newBytes),
          saved == of ? "" : "  only " + saved + " of " + of);
    }
  }

  @Override
  public String subject() {
    return name;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath path = keep.resolve(name);
    List<Row> rows =
        Checkpoints.versions(keep, path).stream()
            .map(version -> Row.sum(version.number(), List.of(version), 1))
            .toList();
    if (rows.isEmpty()) {
      CheckpointSet set = CheckpointCommand.set(keep, path);
      int size = set.size();
      rows =
          set.begun().stream()
              .map(round -> Row.sum(round, set.round(round).values(), size))
              .toList();
    }
    format.print(console, rows, Row::line);
  }
}
