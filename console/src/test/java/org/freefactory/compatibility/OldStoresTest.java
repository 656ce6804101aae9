package org.freefactory.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivilegedExceptionAction;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.console.TestConsole;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.console.jobs.TestFactory;
import org.freefactory.controller.TestCluster;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.keep.Keep;
import org.freefactory.launch.RuntimeArchive;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Opens the store of every release, in each of the ways in which a cluster can meet one. */
class OldStoresTest {
  private final UserGroupInformation owner = UserGroupInformation.createRemoteUser(Samples.OWNER);
  @TempDir Path directory;
  private Configuration configuration;

  static List<String> stores() throws IOException {
    try (Stream<Path> stores = Files.list(StoreArchive.COMMITTED)) {
      return stores.map(store -> store.getFileName().toString()).sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("stores")
  void upgradedClusterGoesOnFromItsZooKeeper(String store) throws Exception {
    Path data = unpack(store);
    try (TestCluster cluster = TestCluster.start(data, 0, Map.of("keep.copies", "2"))) {
      cluster.stopController();
      StoreArchive.restoreZnodes(data.resolve(StoreArchive.ZNODES), cluster);
      cluster.startServer(1);
      cluster.startServer(2);
      cluster.startController();
      awaitServers(cluster);

      assertThat(ff("cat", "late/draft.done").result()).isEqualTo("late");
      checkAll(3);
    }
  }

  @ParameterizedTest
  @MethodSource("stores")
  void exportIsImported(String store) throws Exception {
    Path data = unpack(store);
    try (TestCluster cluster = TestCluster.start(data, 2)) {
      awaitServers(cluster);
      asSuperuser("name", "import", data.resolve(StoreArchive.EXPORT));
      checkAll(2);
    }
  }

  @ParameterizedTest
  @MethodSource("stores")
  void treeIsFoundOnTheVolumes(String store) throws Exception {
    try (TestCluster cluster = TestCluster.start(unpack(store), 2)) {
      awaitServers(cluster);
      asSuperuser("name", "import");
      checkAll(2);
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("stores")
  void frozenJobGoesOnAndAnOldJarGivesItsOldKey(String store) throws Exception {
    unpack(store);
    try (TestFactory factory = new TestFactory(directory)) {
      awaitServers(factory.storage());
      configuration = factory.configuration();
      asSuperuser("name", "import");
      checkThaw();

      JsonNode counted = job(Samples.JAVA_FUNCTION);
      Path jar = directory.resolve("old.jar");
      ff("get", counted.get("record").asText() + "/code/function.jar", jar).result();
      assertThat(ff("run", jar, "keep:///user/ann/reads", "--no-reuse", "--workers", 1).result())
          .isEqualTo(counted.get("output").asText());
    }
  }

  private void checkThaw() throws Exception {
    String id = job(Samples.FROZEN_FUNCTION).get("id").asText();
    try (Keep keep = asOwner(() -> Keep.connect(configuration))) {
      JobRecord frozen = new JobRecord(keep, new JobId(id));
      // The store has no room for the runtime that the job began with.
      frozen.holdRuntime(RuntimeArchive.store(keep, Duration.ofDays(1)));

      ff("job", "thaw", id).result();
      String output = ff("job", "wait", id).result();

      assertThat(ff("cat", output + "/a.txt").result()).isEqualTo("ONE TWO THREE");
      assertThat(ff("cat", output + "/long.txt").out())
          .isEqualTo(Samples.longText().toUpperCase(Locale.ROOT));
      assertThat(ff("cat", output + "/state").result()).isEqualTo("before the freeze");
      List<String> attempts = new ArrayList<>();
      frozen.journal().read((run, entry) -> attempts.add(run + " " + entry.getInput()));
      assertThat(attempts).filteredOn(each -> !each.startsWith("1 ")).containsExactly("2 empty");
    }
  }

  private void checkAll(int versions) throws Exception {
    assertThat(asSuperuser("fsck")).endsWith("all are healthy.");
    assertThat(asSuperuser("gc", "--json")).containsPattern("\"directoriesExpired\" : 0\\b");
    checkAttributes();
    checkVersions(versions);
    checkCheckpoints();
    checkRecords();
  }

  private void checkAttributes() throws Exception {
    assertThat(ff("tag", Samples.NOTE).result()).isEqualTo("sample=NA12878");
    assertThat(ff("acl", "show", "reads").result()).containsPattern("group:seq +read,list");
    assertThat(ff("name", "policy", "reads").result()).contains("last 5");
    assertThat(ff("quota", "notes").result()).endsWith("Files: 2 of 100");
    assertThat(ff("cat", Samples.NOTE).out()).isEqualTo("first\nsecond\n");
    assertThat(ff("cat", "notes/.snapshot/before").out()).isEqualTo("first\n");
    try (FileSystem hadoop = asOwner(() -> FileSystem.newInstance(configuration))) {
      FileStatus file = hadoop.getFileStatus(new org.apache.hadoop.fs.Path("reads/a.txt"));
      assertThat(file.getOwner()).isEqualTo(Samples.OWNER);
      assertThat(file.getPermission()).hasToString("rw-r-----");
      assertThat(file.getModificationTime()).isEqualTo(Samples.MODIFIED.toEpochMilli());
      assertThat(hadoop.getAclStatus(new org.apache.hadoop.fs.Path(Samples.NOTE)).getEntries())
          .map(String::valueOf)
          .contains("user:bob:rw-");
    }
  }

  private void checkVersions(int versions) throws Exception {
    for (int version = 1; version <= versions; version++) {
      String path = "reads/.snapshot/@" + version;
      Path fetched = directory.resolve("fetched-" + version);
      ff("get", path, fetched).result();
      assertThat(fetched.resolve("b c:d.txt")).hasContent("version " + version);
      assertThat(fetched.resolve("long.txt")).hasContent(Samples.longText());
      assertThat(fetched.resolve("nothing")).isEmptyDirectory();
      assertThat(ff("put", Samples.reads(directory, version)).result())
          .as("the key that the same files get today")
          .isEqualTo(ff("key", path).result());
    }
    ff("put", Samples.reads(directory, 9), "reads").result();
    assertThat(list("name", "log", "reads").map(row -> row.get("version").asInt()))
        .contains(1, versions, versions + 1);
  }

  private void checkCheckpoints() throws Exception {
    Path next = Files.write(directory.resolve("image"), Samples.image(3));
    assertThat(ff("checkpoint", "save", next, "run").result()).isEqualTo("3");
    for (int version = 1; version <= 3; version++) {
      assertThat(ff("checkpoint", "restore", "run", "-", "--version", version).bytes())
          .isEqualTo(Samples.image(version));
    }
    assertThat(list("checkpoint", "list", "run").toList().get(2).get("newBytes").asLong())
        .as("new bytes, which are few only if the old index of chunks was read")
        .isBetween(1L, Files.size(next) / 2);
  }

  private void checkRecords() throws Exception {
    JsonNode frozen = job(Samples.FROZEN_FUNCTION);
    assertThat(frozen.get("state").asText()).isEqualTo("frozen");
    assertThat(frozen.get("stepsDone").asInt()).isEqualTo(3);
    assertThat(ff("job", "logs", frozen.get("id").asText()).result()).contains("shouting a.txt");

    JsonNode counted = job(Samples.JAVA_FUNCTION);
    assertThat(ff("cat", counted.get("record").asText() + "/output").out())
        .isEqualTo("3 a.txt\n2 b c:d.txt\n0 empty\n4000 long.txt\n");
    assertThat(ff("job", "show", counted.get("output").asText()).result())
        .contains(counted.get("id").asText());
  }

  /** Returns the place where {@link TestFactory} too keeps its volumes. */
  private Path unpack(String store) throws IOException {
    Path data = directory.resolve("keep");
    StoreArchive.unpack(StoreArchive.COMMITTED.resolve(store), data);
    return data;
  }

  private void awaitServers(TestCluster cluster) {
    configuration = cluster.configuration();
    TestFactory.patiently()
        .until(
            () -> {
              try (Keep keep = Keep.connect(configuration)) {
                return keep.blocks().roster().live().size() == 2;
              }
            });
  }

  private JsonNode job(String function) throws Exception {
    return list("job", "list")
        .filter(job -> job.get("function").asText().equals(function))
        .findFirst()
        .orElseThrow();
  }

  private Stream<JsonNode> list(String... command) throws Exception {
    String json = ff(Stream.concat(Stream.of(command), Stream.of("--json")).toArray()).result();
    return StreamSupport.stream(new ObjectMapper().readTree(json).spliterator(), false);
  }

  private String asSuperuser(Object... arguments) {
    return TestConsole.on(configuration).run(arguments).result();
  }

  private Outcome ff(Object... arguments) throws Exception {
    return asOwner(() -> TestConsole.on(configuration).run(arguments));
  }

  private <T> T asOwner(PrivilegedExceptionAction<T> action) throws Exception {
    return owner.doAs(action);
  }
}
