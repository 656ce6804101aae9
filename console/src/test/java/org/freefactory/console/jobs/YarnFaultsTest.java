package org.freefactory.console.jobs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.console.jobs.TestFactory.patiently;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.net.NetUtils;
import org.apache.hadoop.yarn.api.records.ApplicationId;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.resourcemanager.rmapp.RMApp;
import org.apache.hadoop.yarn.server.resourcemanager.scheduler.NodeType;
import org.freefactory.console.TestConsole;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.Keep;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.submit.JobClient;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Jobs on a YARN that is slow or has limits, and masters that are held up or die. */
@Tag("slow")
class YarnFaultsTest {
  @TempDir private static Path directory;
  private static TestFactory factory;

  @TempDir private Path marks;

  @BeforeAll
  static void start() throws Exception {
    factory = new TestFactory(directory, 2);
  }

  @AfterAll
  static void stop() throws IOException {
    factory.close();
  }

  @Test
  void jobIsJournalledAndFrozenWhileTheResourceManagerHangs() throws Exception {
    try (TcpRelay masters = relay(YarnConfiguration.RM_SCHEDULER_ADDRESS);
        TcpRelay clients = relay(YarnConfiguration.RM_ADDRESS)) {
      TestConsole ff =
          factory.ff(
              Map.of(
                  YarnConfiguration.RM_SCHEDULER_ADDRESS,
                  masters.address(),
                  YarnConfiguration.RM_ADDRESS,
                  clients.address()));
      String job = startSlowJob(ff);
      masters.pause();
      clients.pause();
      int done = factory.show(job).get("stepsDone").asInt();
      patiently().until(() -> factory.show(job).get("stepsDone").asInt() > done + 5);
      assertThat(ff.run("job", "freeze", job).err()).contains("frozen");
      assertThat(factory.show(job).get("state").asText()).isEqualTo("frozen");
    }
  }

  @Test
  void waitOutlastsAResourceManagerThatIsOutOfReach() throws Exception {
    String job = startSlowJob(factory.ff());
    TcpRelay gone = relay(YarnConfiguration.RM_ADDRESS);
    gone.close();
    Configuration configuration = factory.configuration();
    configuration.set(YarnConfiguration.RM_ADDRESS, gone.address());
    configuration.setInt(YarnConfiguration.RESOURCEMANAGER_CONNECT_MAX_WAIT_MS, 1);
    configuration.setInt(YarnConfiguration.RESOURCEMANAGER_CONNECT_RETRY_INTERVAL_MS, 1);
    try (Keep keep = Keep.connect(configuration);
        JobClient client = new JobClient(keep, () -> configuration)) {
      Future<Status> end =
          TcpRelay.THREADS.submit(
              () -> client.await(new JobRecord(keep, new JobId(job)), status -> {}));
      patiently().until(() -> client.yarnProblem().isPresent());
      Files.createFile(marks.resolve("hurry"));
      assertThat(end.get().getState()).isEqualTo(State.SUCCEEDED);
    }
  }

  @Test
  void masterSendsHeartbeatsWhileKeepHangs() throws Exception {
    URI controller = URI.create(RpcSettings.CONTROLLERS.from(factory.configuration()).get(0));
    try (TcpRelay yarn = relay(YarnConfiguration.RM_SCHEDULER_ADDRESS);
        TcpRelay keep =
            new TcpRelay(new InetSocketAddress(controller.getHost(), controller.getPort()))) {
      String job =
          startSlowJob(
              factory.ff(
                  Map.of(
                      YarnConfiguration.RM_SCHEDULER_ADDRESS,
                      yarn.address(),
                      RpcSettings.CONTROLLERS.name(),
                      "http://" + keep.address())));
      keep.pause();
      int before = yarn.chunks();
      patiently().until(() -> yarn.chunks() > before + 16);
      keep.resume();
      Files.createFile(marks.resolve("hurry"));
      factory.ff().run("job", "wait", job).result();
      assertThat(application(job).getAppAttempts()).hasSize(1);
    }
  }

  @Test
  void jobFailsAfterThreeMastersThatFinishedNoStep() throws Exception {
    String script = "echo x >>" + marks + "/started; sleep 600";
    String job =
        factory
            .ff()
            .run(
                "exec", factory.folder(Map.of("a", "")), "--detach", "--workers", 1, "--sh", script)
            .result();
    patiently().until(() -> factory.show(job).get("stepsDone").asInt() == 1);
    String application = factory.show(job).get("application").asText();
    // The first of these finished the step that queues the command.
    for (int master = 1; master <= 4; master++) {
      int started = master;
      patiently().until(() -> lines("started") == started);
      assertThat(factory.masters(application)).hasSize(1).allMatch(ProcessHandle::destroyForcibly);
    }
    assertThat(factory.ff().run("job", "wait", job).failure())
        .contains("3 ApplicationMasters in a row ended without finishing a step");
  }

  @Test
  void requestOverTheQueuesLimitFailsTheJobWithItsFirstMaster() throws Exception {
    assertThat(
            factory
                .ff()
                .run(
                    "exec",
                    factory.folder(Map.of("a", "")),
                    "--queue",
                    "spare",
                    "--memory",
                    "3g",
                    "--",
                    "cat")
                .failure())
        .contains("queue have at most --memory 2048m");
    assertThat(application(factory.latestJob().get("id").asText()).getAppAttempts()).hasSize(1);
  }

  @Test
  void priorityAboveTheClustersMaximumIsRefused() throws Exception {
    assertThat(
            factory
                .ff()
                .run("exec", factory.folder(Map.of("a", "")), "--priority", 11, "--", "rev")
                .failure())
        .contains("at most --priority 10, not 11");
  }

  /** The block servers are on 127.0.0.1, which YARN calls localhost. */
  @Test
  void workersAreRequestedByYarnsNameForTheHostOfTheirBlocks() throws Exception {
    Path input = factory.folder(Map.of("a", "1", "b", "2", "c", "3", "d", "4"));
    String job =
        factory.ff().run("exec", input, "--detach", "--workers", 3, "--", "sleep", "600").result();
    int nodeLocal = NodeType.NODE_LOCAL.getIndex();
    patiently().until(() -> factory.show(job).get("workers").asInt() == 3);
    int[][] allocations =
        application(job).getCurrentAppAttempt().getRMAppAttemptMetrics().getLocalityStatistics();
    factory.ff().run("job", "kill", job).result();
    assertThat(allocations[nodeLocal][nodeLocal]).isPositive();
  }

  /** Returns once the first of 200 steps has run. They take 0.3 s each, until "hurry" exists. */
  private String startSlowJob(TestConsole ff) throws IOException {
    Path list = factory.folder(Map.of("list", "x\n".repeat(200)));
    String script = "cd " + marks + "; echo x >>ran; [ -e hurry ] || sleep 0.3";
    String job =
        ff.run("exec", list, "--each", "line", "--detach", "--workers", 1, "--sh", script).result();
    patiently().until(() -> lines("ran") > 0);
    return job;
  }

  private int lines(String file) throws IOException {
    return Files.exists(marks.resolve(file)) ? Files.readAllLines(marks.resolve(file)).size() : 0;
  }

  private static TcpRelay relay(String setting) throws IOException {
    return new TcpRelay(NetUtils.createSocketAddr(factory.configuration().get(setting)));
  }

  private static RMApp application(String job) throws IOException {
    return factory
        .resourceManager()
        .getRMContext()
        .getRMApps()
        .get(ApplicationId.fromString(factory.show(job).get("application").asText()));
  }
}
