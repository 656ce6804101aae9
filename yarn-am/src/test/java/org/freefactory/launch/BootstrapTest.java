package org.freefactory.launch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivilegedExceptionAction;
import java.time.Instant;
import java.util.List;
import java.util.zip.ZipOutputStream;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.security.AMRMTokenIdentifier;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Storage;
import org.freefactory.controller.TestCluster;
import org.freefactory.job.JobId;
import org.freefactory.job.wire.Launch;
import org.freefactory.job.wire.StagedFile;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

class BootstrapTest {
  @TempDir Path directory;

  @Test
  void fetchesTheRuntimeOnceFromWhicheverServerAnswersAndSyncsIt() throws Throwable {
    ByteArrayOutputStream archive = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(archive)) {
      Jars.add(zip, "z.jar", "first".getBytes(UTF_8));
      Jars.add(zip, "a.jar", "second".getBytes(UTF_8));
    }
    Path runtime = Files.createDirectory(directory.resolve("cache")).resolve("runtime");
    String plan;
    Bootstrap bootstrap;
    try (TestCluster cluster = TestCluster.start(directory, 2);
        Keep keep = Keep.connect(cluster.configuration())) {
      FileContent stored = keep.blocks().write(archive.toByteArray(), Storage.DURABLE);
      Roster roster = keep.blocks().roster();
      plan = Launches.plan(stored, roster);
      String first = roster.order(stored.segments().get(0).block().md5()).get(0).id();
      TreePath path = TreePath.of("runtime.zip");
      keep.graft(path, stored, CreateOptions.NEW);
      PrivilegedExceptionAction<byte[]> asAnn =
          () -> {
            try (Keep anns = Keep.connect(cluster.configuration())) {
              return Launches.errand(anns, path, new Credentials(), List.of());
            }
          };
      bootstrap = new Bootstrap(UserGroupInformation.createRemoteUser("ann").doAs(asAnn));
      cluster.stopServer(Integer.parseInt(first.substring("keep-".length())));
      assertThat(syncedBy(() -> bootstrap.install(runtime, plan)))
          .containsExactlyInAnyOrder("partial", "z.jar", "a.jar", "arguments");

      cluster.stopServer(3 - Integer.parseInt(first.substring("keep-".length())));
      assertThatIOException()
          .isThrownBy(() -> bootstrap.install(runtime.resolveSibling("other"), plan))
          .withMessageContaining("Cannot fetch block")
          .withMessageNotContaining("+A");
    }
    assertThat(runtime.resolve("a.jar")).hasContent("second");
    assertThat(runtime.resolve("arguments"))
        .hasContent("-cp \"" + runtime + "/z.jar:" + runtime + "/a.jar\"");

    bootstrap.install(runtime, plan);
    assertThat(runtime.resolveSibling("other")).doesNotExist();
  }

  @Test
  void containerFindsTheSchedulerByItsHostAloneAndIsNotToldTheSubmittersPlace() throws Exception {
    try (TestCluster cluster = TestCluster.start(directory, 1)) {
      Configuration site = new YarnConfiguration(cluster.configuration());
      assertThat(
              Launches.configuration(Launches.ofMaster(JobId.at(Instant.EPOCH), site, List.of()))
                  .get(YarnConfiguration.RM_SCHEDULER_ADDRESS))
          .isEqualTo("0.0.0.0:8030");
      site.set(YarnConfiguration.RM_HOSTNAME, "head");
      site.set("keep.host", "laptop");
      site.set("keep.rack", "/office");
      Launch launch = Launches.ofMaster(JobId.at(Instant.EPOCH), site, List.of());
      assertThat(Launches.configuration(launch).get(YarnConfiguration.RM_SCHEDULER_ADDRESS))
          .isEqualTo("head:8030");
      assertThat(launch.getSettings()).doesNotContainKeys("keep.host", "keep.rack");
    }
  }

  @Test
  void stagesOnceAndPassesOnTheUserButNotTheMastersToken() throws Exception {
    UserGroupInformation ann = UserGroupInformation.createRemoteUser("ann");
    for (Text kind : List.of(AMRMTokenIdentifier.KIND_NAME, new Text("OTHER"))) {
      ann.addToken(kind, new Token<>(new byte[1], new byte[1], kind, kind));
    }
    try (TestCluster cluster = TestCluster.start(directory, 1);
        Keep keep = Keep.connect(cluster.configuration())) {
      Configuration submitters = cluster.configuration();
      submitters.set("ff.function.repositories", "https://bot:password@git.test/functions");
      submitters.set("keep.relayed", "false");
      Launch launch = Launches.ofMaster(JobId.at(Instant.EPOCH), submitters, List.of());
      assertThat(launch.getSettings())
          .doesNotContainKeys("ff.function.repositories", "keep.relayed");
      cluster.restartController();
      List<StagedFile> again = Staging.stage(cluster.configuration());
      assertThat(again).isEqualTo(launch.getBootstrap());
      assertThat(again.stream().mapToLong(StagedFile::getSize).sum()).isLessThan(16 << 10);

      PrivilegedExceptionAction<ContainerLaunchContext> describe =
          () ->
              Launches.context(
                  launch, Role.WORKER, 512, FileContent.EMPTY, keep, ann.getCredentials());
      ContainerLaunchContext context = ann.doAs(describe);
      assertThat(context.getEnvironment()).containsEntry("HADOOP_USER_NAME", "ann");
      Credentials passed = new Credentials();
      passed.readTokenStorageStream(
          new DataInputStream(new ByteArrayInputStream(context.getTokens().array())));
      assertThat(passed.getTokenMap()).containsOnlyKeys(new Text("OTHER"));
    }
  }

  /** Names the files of the cache that are synced before they have their final place. */
  private List<String> syncedBy(Executable work) throws Throwable {
    Path events = directory.resolve("events.jfr");
    try (Recording recording = new Recording()) {
      recording.enable("jdk.FileForce").withoutThreshold();
      recording.start();
      work.execute();
      recording.dump(events);
    }
    return RecordingFile.readAllEvents(events).stream()
        .map(event -> Path.of(event.getString("path")))
        .filter(path -> path.startsWith(directory.resolve("cache/partial")))
        .map(path -> path.getFileName().toString())
        .toList();
  }
}
