package org.freefactory.functions;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.master.LocalJobs;
import org.freefactory.master.WithJobs;
import org.junit.jupiter.api.Assumptions;

/** Runs scripts as {@code ff exec} does, with their reads recorded. */
abstract class WithCommands extends WithJobs {
  static final Map<String, String> ONE = Map.of("f", "text\n");

  static Request.Builder exec(Map<String, ?> files, String script, String... knobs)
      throws IOException {
    Map<String, String> given = new HashMap<>(Map.of("script", script));
    for (int i = 0; i < knobs.length; i += 2) {
      given.put(knobs[i], knobs[i + 1]);
    }
    return LocalJobs.request(new Exec(), jobs.store(files), given).setReuse(true);
  }

  /** Returns what a script prints for one file. */
  static String printed(String script) throws Exception {
    return jobs.output(jobs.run(exec(ONE, script))).get("f");
  }

  /** Returns why the one attempt at a script failed. */
  static String failure(String script) throws Exception {
    Status status = jobs.run(exec(ONE, script), LocalJobs.control().setAttempts(1));
    assertThat(status.getFailedSteps()).as("%s", status).hasSize(1);
    return status.getFailedSteps().get(0).getReason();
  }

  static Status runWithoutNamespace(Request.Builder request, Control.Builder control)
      throws Exception {
    Configuration configuration = jobs.cluster().configuration();
    configuration.set("ff.job.namespaces", "false");
    configuration.set("ff.job.node.cache", directory.toString());
    return jobs.run(jobs.create(request, control), configuration);
  }

  /** Workers that are threads of a test can mount only as root. */
  static void requireRoot() {
    require(System.getProperty("user.name").equals("root"), "it needs root");
  }

  static void requireProgram(String name) {
    require(Files.isExecutable(Path.of("/usr/bin", name)), "it needs /usr/bin/" + name);
  }

  private static void require(boolean met, String reason) {
    if (System.getenv("FF_REQUIRE_ALL") != null) {
      assertThat(met).as(reason).isTrue();
    }
    Assumptions.assumeTrue(met, reason);
  }
}
