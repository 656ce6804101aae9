package org.freefactory.master;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.job.wire.OutputFiles;
import org.freefactory.job.wire.Result;
import org.freefactory.manifest.Manifest;
import org.freefactory.scheduler.Task;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/**
 * Finds a file that a command made under {@code MR_OUT}, and that another step writes too. Two
 * whole files end to end, such as two BAMs, are seldom a valid one.
 */
final class OutputConflicts {
  private record Claim(Task<Work> step, String group) {}

  private final Map<String, Claim> claims = new HashMap<>();

  private OutputConflicts() {}

  /** Throws for the first conflict. */
  static void check(Ledger ledger) throws IOException {
    OutputConflicts conflicts = new OutputConflicts();
    if (ledger.hasOutputFiles()) {
      ledger.readResults(conflicts::claim);
      ledger.readResults(conflicts::checkWrites);
    }
  }

  private void claim(Task<Work> step, Result result) {
    OutputFiles files = result.getOutputFiles();
    if (files != null) {
      Claim claim = new Claim(step, files.getJoinGroup());
      files.getPaths().forEach(path -> claims.putIfAbsent(path, claim));
    }
  }

  private void checkWrites(Task<Work> step, Result result) throws IOException {
    List<String> paths = new ArrayList<>();
    result.getTiny().forEach(file -> paths.add(file.getPath()));
    Manifest.parse(result.getFragment())
        .tree()
        .files()
        .forEach(file -> paths.add(file.path().toString()));
    String group = result.getOutputFiles() == null ? "" : result.getOutputFiles().getJoinGroup();
    for (String path : paths) {
      Claim claim = claims.get(path);
      if (claim != null
          && !claim.step().equals(step)
          && (group.isEmpty() || !group.equals(claim.group()))) {
        throw new PermanentFailureException(
            ("%s is written by both %s and %s. Give each step its own name under $MR_OUT, for example"
                    + " from $MR_INPUT; or add --join to put the files end to end")
                .formatted(Printable.of(path), describe(claim.step()), describe(step)));
      }
    }
  }

  private static String describe(Task<Work> step) {
    return "step " + step.number() + " ('" + Printable.of(step.work().input()) + "')";
  }
}
