package org.freefactory.console.checkpoints;

import java.io.IOException;
import org.freefactory.checkpoint.CheckpointSet;
import org.freefactory.checkpoint.Checkpoints;
import org.freefactory.console.Console;
import org.freefactory.console.Words;
import org.freefactory.console.data.KeepAction;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code ff checkpoint}. */
@Command(
    name = "checkpoint",
    synopsisSubcommandLabel = "COMMAND",
    description = "Save a program's state again and again, storing only what changed.",
    subcommands = {
      SaveCommand.class,
      RestoreCommand.class,
      HistoryCommand.class,
      CheckpointCommand.Rewind.class
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff checkpoint save core.1234 run --keep 3",
      "  ff checkpoint list run",
      "  ff checkpoint restore run ./core"
    })
public final class CheckpointCommand {
  /** Returns the checkpoints of the names in a directory, of which there are some. */
  static CheckpointSet set(Keep keep, TreePath directory) throws IOException {
    CheckpointSet set = keep.find(directory).isEmpty() ? null : CheckpointSet.read(keep, directory);
    if (set == null || set.members().isEmpty()) {
      throw new IOException(
          "There is no checkpoint in "
              + Words.uri(directory)
              + ". To save one: ff checkpoint save FILE NAME");
    }
    return set;
  }

  @Command(
      name = "rewind",
      description = {
        "Take every name of a set back to the newest version that all have, and print its number.",
        "Run it before a crashed application starts again. Nothing is deleted."
      },
      footerHeading = "%nExamples:%n",
      footer = {
        "  ff checkpoint rewind app",
        "  ff checkpoint restore app/rank3 ./state      then, in each process"
      })
  static final class Rewind implements KeepAction {
    @Parameters(paramLabel = "SET", description = "The directory that has the names.")
    String directory;

    @Override
    public String subject() {
      return directory;
    }

    @Override
    public void run(Keep keep, Console console) throws IOException {
      TreePath path = keep.resolve(directory);
      if (!Checkpoints.versions(keep, path).isEmpty()) {
        throw new IOException(Words.uri(path) + " is one name; give the directory of its set");
      }
      CheckpointSet set = set(keep, path);
      int finished = set.newestFinished();
      int now = set.rewind(keep);
      console.println(now);
      console.note(
          now == finished
              ? "All were at version " + now + " already."
              : "Version " + now + " of the set is version " + finished + " again.");
    }
  }
}
