package org.freefactory.console.data;

import java.io.IOException;
import java.util.List;
import org.freefactory.console.Console;
import org.freefactory.console.Words;
import org.freefactory.keep.GarbageSettings;
import org.freefactory.keep.Keep;
import org.freefactory.keep.garbage.Amount;
import org.freefactory.keep.garbage.Chore;
import org.freefactory.keep.garbage.SweepReport;
import org.freefactory.text.Printable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "gc",
    description = {
      "Collect garbage now, as the controller also does on a schedule.",
      "Blocks that nothing refers to go to the trash after the grace period, and are deleted later."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff gc --dry-run",
      "  ff gc",
      "  ff name set reads KEY      restores one key from the trash"
    })
final class GcCommand implements KeepAction {
  static final class Mode {
    @Option(names = "--dry-run", description = "Say what would be done, and change nothing.")
    boolean dryRun;

    @Option(
        names = "--empty-trash",
        description = "Collect, and then delete all of the trash for good.")
    boolean emptyTrash;

    @Option(
        names = "--restore",
        description = "Bring all of the trash back, for a new grace period.")
    boolean restore;
  }

  @ArgGroup Mode mode = new Mode();

  @Option(names = "--json", description = "Print a JSON object, with sizes in bytes.")
  boolean json;

  record Row(
      boolean dryRun,
      long versionsDropped,
      long directoriesExpired,
      long trashedCopies,
      long trashedBytes,
      long restoredCopies,
      long restoredBytes,
      long freedBytes,
      long bytesInTrash,
      List<String> warnings) {}

  @Override
  public void run(Keep keep, Console console) throws IOException {
    SweepReport report = console.showingTime("Collecting", () -> keep.garbage().run(chore()));
    Amount trashed = report.getTrashed();
    Amount restored = report.getRestored();
    if (json) {
      console.printJson(
          new Row(
              mode.dryRun,
              report.getVersionsDropped(),
              report.getDirectoriesExpired(),
              trashed.getCopies(),
              trashed.getBytes(),
              restored.getCopies(),
              restored.getBytes(),
              report.getBytesFreed(),
              report.getBytesInTrash(),
              report.getWarnings()));
    } else {
      console.println("Versions dropped:     " + report.getVersionsDropped());
      console.println("Directories expired:  " + report.getDirectoriesExpired());
      console.println("Moved to the trash:   " + words(trashed));
      console.println("Restored:             " + words(restored));
      console.println("Freed:                " + Words.bytes(report.getBytesFreed()));
      console.println("Now in the trash:     " + Words.bytes(report.getBytesInTrash()));
    }
    console.out().flush();
    report.getWarnings().forEach(warning -> console.note(Printable.of(warning)));
    if (mode.dryRun) {
      console.note("This was a dry run: nothing has changed.");
    }
    if (!mode.restore && trashed.getCopies() == 0) {
      console.note(
          "Blocks are safe for the grace period, "
              + Lifetimes.words(keep.grace())
              + " (the setting "
              + GarbageSettings.GRACE
              + "), and for up to an hour after a delete.");
    }
  }

  private Chore chore() {
    if (mode.dryRun) {
      return Chore.DRY_RUN;
    }
    if (mode.restore) {
      return Chore.RESTORE;
    }
    return mode.emptyTrash ? Chore.EMPTY_TRASH : Chore.COLLECT;
  }

  private static String words(Amount amount) {
    return Words.bytes(amount.getBytes()) + " in " + Words.count(amount.getCopies(), "block file");
  }
}
