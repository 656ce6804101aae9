package org.freefactory.worker;

import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.checkpoint.StateFile;
import org.freefactory.job.wire.Assignment;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.step.Step;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One step's checkpoint, in its job's record. */
final class StepState {
  private static final Logger LOG = LoggerFactory.getLogger(StepState.class);

  private final Workplace workplace;
  private final Assignment assignment;
  private final Tree files;
  private @Nullable StateFile file;

  StepState(Workplace workplace, Assignment assignment, Tree files) {
    this.workplace = workplace;
    this.assignment = assignment;
    this.files = files;
  }

  void save(Step.State state) throws IOException {
    file().save(state::writeTo);
  }

  /** A first attempt does not ask the controller, which would slow every trivial step. */
  Optional<InputStream> open() throws IOException {
    if (file == null && !assignment.getRepeat() && workplace.invitation().getRun() == 1) {
      return Optional.empty();
    }
    return file().open();
  }

  /** Frees the state of a step that has succeeded. */
  void discard() {
    try {
      if (file != null) {
        workplace.keep().delete(file.path());
      }
    } catch (IOException e) {
      LOG.warn("A step's state stays until its job's record expires: {}", e.getMessage());
    }
  }

  /** It is named by what the step can see, since another master may number the steps otherwise. */
  private StateFile file() {
    if (file == null) {
      String identity =
          String.join(
              "\n",
              Integer.toString(assignment.getLevel()),
              Manifest.keyOf(files).toString(),
              assignment.getBuckets().toString(),
              assignment.getInput());
      file =
          new StateFile(
              workplace.keep(), workplace.record().statePath(DigestUtils.sha256Hex(identity)));
    }
    return file;
  }
}
