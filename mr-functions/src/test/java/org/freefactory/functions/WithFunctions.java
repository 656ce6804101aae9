package org.freefactory.functions;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Map;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.master.LocalJobs;
import org.freefactory.master.WithJobs;
import org.freefactory.step.StepFunction;

/** Runs the functions that ship. Knobs are given as names and values in turn. */
abstract class WithFunctions extends WithJobs {
  static Status run(StepFunction function, Key input, Object... knobs) throws Exception {
    Map<String, String> given = new HashMap<>();
    for (int i = 0; i < knobs.length; i += 2) {
      given.put(knobs[i].toString(), knobs[i + 1].toString());
    }
    return jobs.run(LocalJobs.request(function, input, given));
  }

  static Status run(StepFunction function, Map<String, ?> files, Object... knobs) throws Exception {
    return run(function, jobs.store(files), knobs);
  }

  /** Asserts that a step failed without a second attempt, and returns why. */
  static String refusal(Status status) {
    assertThat(status.getFailedSteps()).as("%s", status).isNotEmpty();
    assertThat(status.getFailedSteps().get(0).getAttempts()).isEqualTo(1);
    return status.getFailedSteps().get(0).getReason();
  }

  static byte[] bytes(Status status, String path) throws IOException {
    try (InputStream in = jobs.keep().blocks().open(content(status, path))) {
      return in.readAllBytes();
    }
  }

  static FileContent content(Status status, String path) throws IOException {
    return (FileContent) jobs.tree(status).find(TreePath.parse(path)).orElseThrow();
  }
}
