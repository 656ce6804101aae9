package org.freefactory.console.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.server.resourcemanager.rmapp.RMApp;
import org.freefactory.console.TestConsole.Outcome;
import org.junit.jupiter.api.Test;

class RunOnYarnTest extends WithFactory {

  @Test
  void zhashGivesTheDigestsOfZcatWhateverTheWorkersAndIsThenReused() throws Exception {
    Path reads = Outside.installed("/usr/share/doc/bowtie2/examples/reads", "bowtie2-examples");
    String expected =
        Outside.bash(
            reads, "for f in $(LC_ALL=C ls); do zcat -f $f | md5sum | sed \"s/-/$f/\"; done");

    Outcome printed = factory.ff().run("run", "zhash", reads, "--print", "--workers", 2);
    assertThat(printed.result() + "\n").isEqualTo(expected);
    JsonNode first = factory.latestJob();
    assertThat(first.get("bytesReadLocally")).isEqualTo(first.get("bytesRead"));
    assertThat(first.get("bytesRead").asLong()).isGreaterThan(9_000_000);
    String key = first.get("output").asText();
    assertThat(factory.ff().run("run", "zhash", reads, "--workers", 1, "--no-reuse").result())
        .isEqualTo(key);
    assertThat(factory.latestJob().get("stepsReused").asInt()).isZero();

    int applications = factory.applications();
    var again = factory.ff().run("run", "zhash", reads, "-o", "sums");
    assertThat(again.result()).isEqualTo(key);
    assertThat(again.err()).containsPattern("The output was named keep:///user/.+/sums");
    assertThat(factory.applications()).isEqualTo(applications);
    assertThat(factory.ff().run("key", "sums").result()).isEqualTo(key);
    assertThat(factory.ff().run("job", "show", factory.latestJob().get("id").asText()).result())
        .contains("7 of 7 steps: the whole of job ");
    assertThat(factory.show("sums").get("id")).isEqualTo(factory.latestJob().get("id"));
    assertThat(factory.show(key).get("id")).isEqualTo(first.get("id"));
  }

  @Test
  void failedJobSaysWhatFailedAndThawGoesOnFromThere() throws Exception {
    Path mended = directory.resolve("mended");
    Path ran = directory.resolve("ran");
    Path input = factory.folder(Map.of("a", "1\n", "b", "2\n", "c", "3\n"));
    String script =
        "[[ $1 != b || -e %s ]] || { echo no luck >&2; exit 7; }; echo $1 >>%s; cat"
            .formatted(mended, ran);

    String errors = factory.ff().run("exec", input, "--keep-going", "--sh", script).failure();
    String id = factory.latestJob().get("id").asText();
    assertThat(errors)
        .contains("Step 2 (level 1), input 'b', failed on ", "after 3 attempts: exit status 7")
        .contains("  | no luck", "ff job thaw " + id);
    assertThat(factory.ff().run("job", "logs", id, "--step", 2).result().split("no luck", -1))
        .hasSize(4);

    Files.createFile(mended);
    factory.ff().run("job", "thaw", id).result();
    assertThat(factory.ff().run("job", "wait", id, "--print").result()).isEqualTo("1\n2\n3");
    assertThat(Files.readAllLines(ran)).containsExactlyInAnyOrder("a", "b", "c");
    assertThat(factory.ff().run("job", "thaw", id).failure()).contains("its state is succeeded");
  }

  @Test
  void jobThatFailedForGoodIsNotToldToThaw() throws Exception {
    assertThat(
            factory.ff().run("exec", factory.folder(Map.of("a", "")), "--sh", "exit 65").failure())
        .contains("mend the cause")
        .doesNotContain("thaw");
  }

  @Test
  void queueAndPriorityReachYarnAndAResizeDownGivesBackAContainer() throws Exception {
    Path input = factory.folder(Map.of("list", "line\n".repeat(2000)));
    String id =
        factory
            .ff()
            .run(
                "exec",
                input,
                "--each=line",
                "--queue=spare",
                "--priority=5",
                "--workers=2",
                "--detach",
                "--",
                "sleep",
                "0.3")
            .result();
    try {
      RMApp application =
          factory
              .resourceManager()
              .getRMContext()
              .getRMApps()
              .get(ApplicationId.fromString(factory.show(id).get("application").asText()));
      assertThat(application.getQueue()).endsWith("spare");
      assertThat(application.getApplicationPriority().getPriority()).isEqualTo(5);
      TestFactory.patiently().until(() -> factory.show(id).get("workers").asInt() == 2);
      factory.ff().run("job", "resize", id, 1).result();
      TestFactory.patiently()
          .until(() -> factory.containers() == 2 && factory.show(id).get("workers").asInt() == 1);
      assertThat(factory.show(id).get("state").asText()).isEqualTo("running");
    } finally {
      factory.ff().run("job", "kill", id).result();
    }
  }

  @Test
  void containersGetTheirTextWhole() throws Exception {
    String line = "caf\u00e9 \ud83e\uddec $(touch x) `y` \"z\" \\";
    Path input = factory.folder(Map.of("list", line + "\n"));
    String script = "cat >\"$MR_OUT/$MR_INPUT\"";
    String key = factory.ff().run("exec", input, "--each", "line", "--sh", script).result();
    assertThat(factory.ff().run("cat", key + "/" + line).result()).isEqualTo(line);
  }

  @Test
  void jobThatTheClusterCannotRunIsRefusedAtOnce() throws Exception {
    Path input = factory.folder(Map.of("refused", ""));
    assertThat(factory.ff().run("run", "zhash", input, "--memory", "900g").failure())
        .contains("This cluster's containers have at most --memory");
    assertThat(factory.ff().run("run", "zhash", input, "--queue", "nowhere").failure())
        .contains("YARN has no queue 'nowhere'");
    assertThat(factory.latestJob().get("state").asText()).isEqualTo("failed");
  }
}
