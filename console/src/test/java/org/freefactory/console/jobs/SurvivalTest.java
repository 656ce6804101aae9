package org.freefactory.console.jobs;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.freefactory.console.jobs.TestFactory.patiently;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.freefactory.console.TestConsole;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Disturbs a job of eight files with real signals. The steps of files 5 to 8 wait at a gate, so the
 * job is caught with five steps journalled, its first among them, and others running.
 */
@Tag("slow")
class SurvivalTest extends WithFactory {
  private static final String SCRIPT =
      """
      cd %s
      if (( $1 > 4 )) && [[ ! -e open ]]; then
        # Like many tools, timeout leaves the container's process group.
        timeout 600 bash -c 'until [[ -e open ]]; do sleep 0.2; done' &
        echo $PPID $! >>waiting
        wait
      fi
      echo $1 >>ran
      tr a-z A-Z
      """;

  private static Path input;
  private static String undisturbed;

  @TempDir Path gate;
  private TestConsole ff;

  @BeforeAll
  static void runUndisturbed() throws IOException {
    input =
        factory.folder(
            IntStream.rangeClosed(1, 8).boxed().collect(toMap(n -> "" + n, n -> "file " + n)));
    undisturbed = factory.ff().run("exec", input, "--", "tr", "a-z", "A-Z").result();
  }

  @BeforeEach
  void connect() {
    ff = factory.ff(Map.of("ff.job.worker.silence", "4s"));
  }

  @Test
  void killedWorkerLeavesNoProcessAndItsStepRunsAgain() throws Exception {
    String job = catchAtGate();
    String[] pids = waiting().get(0).split(" ");
    Outside.bash(gate, "kill -KILL " + pids[0]);
    patiently().until(() -> waiting().size() == 2 && isGone(pids[1]));
    finish(job);
  }

  @Test
  void silentWorkerLosesItsStepAtNoCost() throws Exception {
    String job = catchAtGate();
    String[] pids = waiting().get(0).split(" ");
    Outside.bash(gate, "kill -STOP " + pids[0]);
    patiently().until(() -> waiting().size() == 2 && isGone(pids[0]) && isGone(pids[1]));
    finish(job);
    assertThat(factory.show(job).get("failedAttempts").asInt()).isZero();
  }

  @Test
  void killedMasterIsFollowedByOneThatReadsTheJournal() throws Exception {
    String job = catchAtGate();
    String command = waiting().get(0).split(" ")[1];
    String application = factory.show(job).get("application").asText();
    assertThat(factory.masters(application)).hasSize(1).allMatch(ProcessHandle::destroyForcibly);
    patiently().until(() -> waiting().size() == 2 && isGone(command));
    finish(job);
    assertThat(
            factory
                .resourceManager()
                .getRMContext()
                .getRMApps()
                .get(ApplicationId.fromString(application))
                .getAppAttempts())
        .hasSize(2);
  }

  @Test
  void commandEndsBeforeAMasterThatIsOutOfReachCanStartItAgain() throws Exception {
    String job = catchAtGate();
    String command = waiting().get(0).split(" ")[1];
    long master = factory.masters(factory.show(job).get("application").asText()).get(0).pid();
    Outside.bash(gate, "kill -STOP " + master);
    try {
      await().atMost(Duration.ofSeconds(15)).until(() -> isGone(command));
    } finally {
      Outside.bash(gate, "kill -CONT " + master);
    }
    finish(job);
    assertThat(factory.show(job).get("failedAttempts").asInt()).isZero();
  }

  @Test
  void jobOutlivesItsClient() throws Exception {
    Process client =
        factory.shell("ff exec \"$1\" --workers 1 --sh \"$2\"", input, SCRIPT.formatted(gate));
    patiently().until(() -> waiting().size() == 1);
    client.descendants().forEach(ProcessHandle::destroyForcibly);
    assertThat(client.destroyForcibly().waitFor()).isEqualTo(137);
    finish(factory.latestJob().get("id").asText());
  }

  @Test
  void resizedAndFrozenJobGivesBackItsContainersAndThaws() throws Exception {
    String job = catchAtGate();
    ff.run("job", "resize", job, 2).result();
    patiently().until(() -> waiting().size() == 2);
    patiently()
        .untilAsserted(
            () ->
                assertThat(ff.run("job", "show", job).result())
                    .contains("Level 1    4 done, 2 running, 2 left"));
    ff.run("job", "freeze", job).result();
    assertThat(ff.run("job", "wait", job).failure()).contains("was frozen");
    patiently().until(() -> factory.containers() == 0);
    assertThat(ff.run("job", "show", job).result()).contains("4 done, 0 running, 4 left");
    patiently().until(() -> waiting().stream().allMatch(pids -> isGone(pids.split(" ")[1])));
    ff.run("job", "thaw", job).result();
    finish(job);
  }

  @Test
  void thawGoesOnAfterTheClusterHasRestarted() throws Exception {
    String job = catchAtGate();
    factory.restartYarn();
    factory.storage().restartController();
    connect();
    patiently().until(() -> isGone(waiting().get(0).split(" ")[1]));
    assertThat(ff.run("job", "wait", job).failure()).contains("the cluster restarts");
    ff.run("job", "thaw", job).result();
    finish(job);
  }

  @Test
  void killedJobsStepsAreReusedByTheNext() throws Exception {
    String job = catchAtGate();
    ff.run("job", "kill", job).result();
    assertThat(factory.show(job).get("state").asText()).isEqualTo("killed");
    patiently().until(() -> factory.containers() == 0 && isGone(waiting().get(0).split(" ")[1]));
    String next = ff.run("exec", input, "--detach", "--sh", SCRIPT.formatted(gate)).result();
    finish(next);
    assertThat(factory.show(next).get("stepsReused").asInt()).isEqualTo(5);
  }

  @Test
  void memoryKillNamesTheOption() throws Exception {
    String hog = "echo growing >&2; { head -c 400m /dev/zero; sleep 600; } | tail";
    Path one = input.resolve("1");
    assertThat(ff.run("exec", one, "--memory", "384m", "--attempts", 1, "--sh", hog).failure())
        .contains("more than 384 MB. Raise --memory");
  }

  private String catchAtGate() {
    String job =
        ff.run("exec", input, "--detach", "--workers", 1, "--sh", SCRIPT.formatted(gate)).result();
    patiently()
        .until(() -> waiting().size() == 1 && factory.show(job).get("stepsDone").asInt() == 5);
    return job;
  }

  private void finish(String job) throws IOException {
    Files.createFile(gate.resolve("open"));
    assertThat(ff.run("job", "wait", job).result()).isEqualTo(undisturbed);
    assertThat(Files.readAllLines(gate.resolve("ran")))
        .containsExactlyInAnyOrder("1", "2", "3", "4", "5", "6", "7", "8");
  }

  /** The ids of the worker and the command, for each attempt that has reached the gate. */
  private List<String> waiting() throws IOException {
    Path file = gate.resolve("waiting");
    return Files.exists(file) ? Files.readAllLines(file) : List.of();
  }

  private static boolean isGone(String pid) {
    return ProcessHandle.of(Long.parseLong(pid)).flatMap(p -> p.info().command()).isEmpty();
  }
}
