package org.freefactory.console.doctor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.security.PrivilegedAction;
import java.security.PrivilegedExceptionAction;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;
import org.freefactory.console.doctor.Doctor.Scope;
import org.freefactory.controller.TestCluster;
import org.freefactory.job.JobId;
import org.freefactory.launch.Launches;
import org.freefactory.rpc.Release;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DoctorTest {
  private static final Doctor DOCTOR = new Doctor(Release.version(), InstantSource.system());

  @TempDir private static Path directory;
  private static TestCluster storage;
  private static MiniYARNCluster yarn;

  @BeforeAll
  static void start() throws Exception {
    storage = TestCluster.start(directory.resolve("keep"), 3);
    Configuration configuration = new YarnConfiguration(storage.configuration());
    configuration.set("fs.defaultFS", "file:///");
    configuration.setInt(YarnConfiguration.YARN_MINICLUSTER_NM_PMEM_MB, 3072);
    configuration.setBoolean(YarnConfiguration.NM_DISK_HEALTH_CHECK_ENABLE, false);
    configuration.setFloat(YarnConfiguration.NM_MAX_PER_DISK_UTILIZATION_PERCENTAGE, 100);
    configuration.setInt(YarnConfiguration.RM_SCHEDULER_MAXIMUM_ALLOCATION_MB, 3072);
    yarn = new MiniYARNCluster("doctor", 1, 1, 1);
    yarn.init(configuration);
    yarn.start();
    yarn.waitForNodeManagersToConnect(30_000);
  }

  @AfterAll
  static void stop() throws IOException {
    yarn.close();
    storage.close();
  }

  private static List<String> lines(List<Finding> findings) {
    return findings.stream()
        .map(one -> one.level() + " " + one.topic() + ": " + one.text() + " | " + one.advice())
        .toList();
  }

  private static String report(Map<String, String> settings) {
    Configuration configuration = new Configuration(yarn.getConfig());
    settings.forEach(configuration::set);
    return String.join("\n", lines(DOCTOR.examine(configuration, Scope.STORAGE_AND_YARN)));
  }

  private static String report(Doctor doctor, Configuration configuration) {
    return String.join("\n", lines(doctor.examine(configuration, Scope.STORAGE)));
  }

  @Test
  void soundClusterPassesEveryCheck() {
    assertThat(report(Map.of()))
        .doesNotContain("problem ", "warning yarn", "warning versions")
        .contains(
            "ok configuration: ",
            "ok reach: The controller at " + storage.controllerUri() + " is active",
            "ok reach: Block servers that answer: 3 of 3",
            "ok versions: The NodeManagers run Java 17 or newer",
            "ok clocks: ",
            "ok space: Block servers with room: 3, for 2 copies",
            "ok yarn: Workers of 1024 MB that fit beside a master of 1024 MB: 2");
  }

  @Test
  void malformedValuesAreAllNamed() {
    assertThat(report(Map.of("keep.copies", "two", "keep.gc.grace", "7")))
        .contains("problem configuration: The setting keep.copies", "keep.gc.grace must be a time");
    assertThat(report(Map.of("keep.controllers", "head")))
        .contains("problem configuration: The setting keep.controllers takes URLs");
  }

  @Test
  void mistypedSettingGetsASuggestion() {
    assertThat(report(Map.of("keep.copys", "3", "keep.controllers.lab", "http://lab:7480")))
        .contains(
            "warning configuration: There is no setting keep.copys | Did you mean keep.copies?")
        .doesNotContain("keep.controllers.lab");
  }

  @Test
  void otherVersionIsNamedWithItsServer() {
    assertThat(report(new Doctor("99.0", InstantSource.system()), storage.configuration()))
        .contains(
            "warning versions: %s runs version %s, and this command 99.0"
                .formatted(storage.controllerUri(), Release.version()));
  }

  @Test
  void clockThatIsOffMattersByHowMuch() {
    assertThat(report(withClock(Duration.ofMinutes(-2)), storage.configuration()))
        .containsPattern("warning clocks: The clock of \\S+ is \\d+ s ahead of .*NTP");
    assertThat(report(withClock(Duration.ofHours(1)), storage.configuration()))
        .containsPattern("problem clocks: The clock of \\S+ is 3\\d{3} s behind");
  }

  private static Doctor withClock(Duration offset) {
    return new Doctor(Release.version(), Clock.offset(Clock.systemUTC(), offset));
  }

  @Test
  void eachServerThatStopsIsReported(@TempDir Path own) throws IOException {
    try (TestCluster cluster = TestCluster.start(own, 2)) {
      Configuration configuration = cluster.configuration();
      assertThat(report(DOCTOR, configuration)).contains("Writes fail while one is down");
      cluster.stopServer(2);
      assertThat(report(DOCTOR, configuration))
          .contains("is away: stopped", "'ff drain keep-2 --forget'")
          .contains("problem space: Block servers with room: 1, for 2 copies");
      cluster.zooKeeper().stop();
      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(
              () -> assertThat(report(DOCTOR, configuration)).contains("is waiting for ZooKeeper"));
      cluster.stopController();
      assertThat(report(DOCTOR, configuration))
          .containsPattern("problem reach: The controller at \\S+ is out of reach: .*refused");
    }
  }

  @Test
  void fullServerDoesNotCount(@TempDir Path own) throws IOException {
    try (TestCluster cluster =
        TestCluster.start(own, 2, Map.of("keep.server.volume.limit", "8m"))) {
      assertThat(report(DOCTOR, cluster.configuration()))
          .contains("problem space: Block servers with room: 0");
    }
  }

  @Test
  void missingTokenIsAProblem(@TempDir Path own) throws IOException {
    try (TestCluster cluster = TestCluster.startWithTokens(own, 2, Map.of())) {
      assertThat(report(DOCTOR, cluster.configuration("ann")))
          .contains("ok reach: The cluster knows you as ann");
      assertThat(report(DOCTOR, cluster.anonymous()))
          .containsPattern("problem reach: The cluster does not accept you.*ff token create");
    }
  }

  @Test
  void containersThatCannotFitAreAProblem() {
    assertThat(report(Map.of("ff.job.worker.memory.mb", "4000")))
        .contains(
            "problem yarn: ff.job.worker.memory.mb is 4000, and a container has at most 3072");
    assertThat(report(Map.of("ff.job.worker.memory.mb", "2049")))
        .contains("problem yarn: Workers of 3072 MB that fit beside a master of 1024 MB: 0");
  }

  @Test
  void harmfulYarnSettingsAreNamed() {
    assertThat(
            report(
                Map.of(
                    "yarn.resourcemanager.am.max-attempts", "1",
                    "yarn.nodemanager.vmem-check-enabled", "true",
                    "yarn.nodemanager.resource.memory.enforced", "false")))
        .contains("max-attempts to 2 or more", "vmem-check-enabled to false");
  }

  @Test
  void nodeManagerIsJudgedByItsJavaAndItsJars() {
    assertThat(judge("hdfs://head", "1.8", "hadoop.jar")).contains("on node7 runs Java 1.8");
    assertThat(judge("hdfs://head", "21", "hadoop.jar")).isEmpty();
    assertThat(judge("keep:///", "21", "hadoop.jar"))
        .contains("lacks keep-fs.jar, and fs.defaultFS");
    assertThat(judge("keep:///", "21", "hadoop.jar:keep-fs.jar")).isEmpty();
  }

  private static String judge(String fileSystem, String java, String classPath) {
    Configuration configuration = new Configuration(false);
    configuration.set("fs.defaultFS", fileSystem);
    String beans =
        "{\"beans\": [{\"SpecVersion\": \"%s\", \"ClassPath\": \"%s\"}]}"
            .formatted(java, classPath);
    try (Probes probes = new Probes(configuration, InstantSource.system())) {
      Probes.Reply reply = new Probes.Reply(URI.create("http://node7:8042"), 200, beans, "");
      return String.join("\n", lines(new YarnCheck(configuration, probes, f -> {}).judge(reply)));
    }
  }

  @Test
  void userNeedsAHomeOnHdfs(@TempDir Path own) throws Exception {
    UserGroupInformation ann = UserGroupInformation.createRemoteUser("ann");
    Configuration site;
    try (MiniDFSCluster hdfs =
        new MiniDFSCluster.Builder(new Configuration(), own.toFile()).numDataNodes(0).build()) {
      site = hdfs.getConfiguration(0);
      PrivilegedAction<List<String>> check = () -> lines(List.of(StagingCheck.run(site)));
      assertThat(ann.doAs(check).get(0))
          .matches("problem reach: .*/user/ann, where you cannot write.*with the owner ann.");
      PrivilegedExceptionAction<?> submit =
          () -> Launches.ofMaster(JobId.at(Instant.EPOCH), site, List.of());
      assertThatIOException()
          .isThrownBy(() -> ann.doAs(submit))
          .withMessageContaining("A job starts from your home on hdfs://")
          .withMessageNotContaining("\tat ");
      org.apache.hadoop.fs.Path home = new org.apache.hadoop.fs.Path("/user/ann");
      hdfs.getFileSystem().mkdirs(home);
      hdfs.getFileSystem().setOwner(home, "ann", null);
      assertThat(ann.doAs(check).get(0)).startsWith("ok reach: Jobs are staged in hdfs://");
    }
    String stopped = site.get("fs.defaultFS");
    assertThat(
            report(
                Map.of(
                    "fs.defaultFS",
                    stopped,
                    "yarn.resourcemanager.address",
                    URI.create(stopped).getAuthority())))
        .contains("The default file system, " + stopped + ", is out of reach")
        .contains("problem reach: The ResourceManager is out of reach");
  }
}
