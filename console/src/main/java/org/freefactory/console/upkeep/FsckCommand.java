package org.freefactory.console.upkeep;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.freefactory.console.Console;
import org.freefactory.console.ExitException;
import org.freefactory.console.Words;
import org.freefactory.console.data.KeepAction;
import org.freefactory.health.Health.Depth;
import org.freefactory.health.wire.CheckReport;
import org.freefactory.health.wire.Damage;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "fsck",
    description = {
      "Check every copy of the files, and list those that are damaged.",
      "A file is 'short' of copies, 'lost', or 'ambiguous' if its copies differ under one MD5."
          + " The exit code is 1 if any is lost or ambiguous."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff fsck                   the whole cluster",
      "  ff fsck reads --repair    one name, with its versions"
    })
final class FsckCommand implements KeepAction {
  @Parameters(
      arity = "0..1",
      paramLabel = "PATH",
      description = "A path, keep:// URI or key. By default, the whole cluster.")
  @Nullable String path;

  @Option(
      names = "--repair",
      description = "Mend all that can be mended first, without waiting for servers that are away.")
  boolean repair;

  @Option(names = "--quick", description = "Count the copies, but do not read them.")
  boolean quick;

  @Option(names = "--json", description = "Print a JSON object, with exact names.")
  boolean json;

  record Row(String path, String state, String detail) {
    static Row of(Damage damage) {
      return new Row(
          damage.getPath(), damage.getHarm().name().toLowerCase(Locale.ROOT), damage.getDetail());
    }
  }

  record Findings(
      long files,
      long blocks,
      long badCopies,
      long copiesMade,
      long unsettledBlocks,
      long unreadablePaths,
      long shortPaths,
      List<Row> damaged,
      Map<String, String> absent) {}

  @Override
  public @Nullable String subject() {
    return path;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath top = path == null ? TreePath.ROOT : keep.resolve(path);
    Depth depth = quick ? Depth.LISTINGS : Depth.BYTES;
    CheckReport report =
        Session.ask(
            keep,
            console,
            "Checking",
            health -> repair ? health.repair(top, depth) : health.check(top, depth));
    List<Row> rows = report.getDamaged().stream().map(Row::of).toList();
    if (json) {
      console.printJson(findings(report, rows));
    } else {
      for (Row row : rows) {
        String where = Words.inCluster(keep, "keep://" + row.path());
        console.println(
            "%-9s  %s  (%s)"
                .formatted(row.state(), Printable.of(where), Printable.of(row.detail())));
      }
      console.println(summary(report));
    }
    advise(console, report);
    if (report.getUnreadablePaths() > 0) {
      throw new ExitException(1);
    }
  }

  private static Findings findings(CheckReport report, List<Row> rows) {
    return new Findings(
        report.getFiles(),
        report.getBlocks(),
        report.getBadCopies(),
        report.getCopiesMade(),
        report.getUnsettledBlocks(),
        report.getUnreadablePaths(),
        report.getShortPaths(),
        rows,
        new TreeMap<>(report.getAbsent()));
  }

  private static String summary(CheckReport report) {
    String checked =
        "Checked %s and %s: "
            .formatted(
                Words.count(report.getFiles(), "file"), Words.count(report.getBlocks(), "block"));
    return report.getDamaged().isEmpty()
        ? checked + "all are healthy."
        : checked
            + String.format(
                Locale.ROOT,
                "%s cannot be read, %,d short of copies.",
                Words.count(report.getUnreadablePaths(), "path"),
                report.getShortPaths());
  }

  private void advise(Console console, CheckReport report) {
    long unlisted =
        report.getUnreadablePaths() + report.getShortPaths() - report.getDamaged().size();
    if (unlisted > 0) {
      console.note("Not listed: " + Words.count(unlisted, "more path") + ". Check a smaller PATH.");
    }
    if (report.getBadCopies() > 0) {
      console.note(String.format(Locale.ROOT, "Bad copies found: %,d.", report.getBadCopies()));
    }
    if (report.getCopiesMade() > 0) {
      console.note(String.format(Locale.ROOT, "Copies made: %,d.", report.getCopiesMade()));
    }
    if (report.getUnsettledBlocks() > 0) {
      console.note(
          "Still to be moved or trimmed: "
              + Words.count(report.getUnsettledBlocks(), "block")
              + ".");
    }
    Session.noteAbsent(console, report.getAbsent());
    if (report.getUnreadablePaths() > 0) {
      console.note(
          report.getAbsent().isEmpty()
              ? "To mend a lost file, store it again with 'ff put', under any name."
              : "Start %s, then run 'ff fsck --repair'."
                  .formatted(String.join(" and ", new TreeMap<>(report.getAbsent()).keySet())));
      console.note(
          "A bad copy stays in its volume as damaged/MD5.bad, and other files in it may be intact:"
              + " 'ff manifest show' gives their offsets.");
    } else if (report.getShortPaths() > 0) {
      console.note(
          repair
              ? "Too few servers answer and have room for the missing copies. See 'ff status'."
              : "The cluster makes the missing copies by itself; 'ff fsck --repair' does it now.");
    }
  }
}
