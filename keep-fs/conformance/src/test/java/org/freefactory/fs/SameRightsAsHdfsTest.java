package org.freefactory.fs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.security.PrivilegedExceptionAction;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.controller.TestCluster;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Several users' random operations are allowed and refused alike on keep:// and on HDFS. */
@Tag("slow")
class SameRightsAsHdfsTest {
  private static final int OPERATIONS = Integer.getInteger("differential.operations", 2000);
  private static final Map<String, List<String>> GROUPS =
      Map.of(
          "ann",
          List.of("g0"),
          "bob",
          List.of("g0", "g1"),
          "cat",
          List.of("g1"),
          "boss",
          List.of("supergroup"));
  private static final List<String> USERS = List.of("ann", "ann", "bob", "bob", "cat", "boss");

  private static TestCluster cluster;
  private static MiniDFSCluster hdfs;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    cluster = TestCluster.start(directory, 3, Map.of("keep.controller.seal.edits", "150"));
    hdfs = SameAsHdfsTest.startHdfs(directory);
  }

  @AfterAll
  static void stop() throws IOException {
    hdfs.close();
    cluster.close();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void randomOperationsAgree(long seed) throws Exception {
    String base = "/seed-" + seed;
    Map<String, Subject> ours = new HashMap<>();
    Map<String, Subject> theirs = new HashMap<>();
    for (String user : List.of("boss", "ann", "bob", "cat")) {
      ours.put(user, subject(user, cluster.configuration(), base, () -> {}));
      theirs.put(user, subject(user, hdfs.getConfiguration(0), base, hdfs::triggerHeartbeats));
    }
    Subject reference = theirs.get("boss");
    hdfs.getFileSystem().allowSnapshot(reference.path(""));
    for (Subject boss : List.of(ours.get("boss"), reference)) {
      boss.files().setPermission(boss.path(""), new FsPermission((short) 0777));
    }
    Random random = new Random(seed);
    RandomOperations operations = RandomOperations.withRights(random);
    Set<String> allowed = new TreeSet<>();
    Set<String> denied = new TreeSet<>();
    for (int step = 1; step <= OPERATIONS; step++) {
      String user = USERS.get(random.nextInt(USERS.size()));
      RandomOperations.Operation operation = operations.next(reference.paths());
      String expected = theirs.get(user).attempt(operation);
      assertThat(ours.get(user).attempt(operation))
          .as("step %d: %s by %s", step, operation, user)
          .isEqualTo(expected);
      if (!user.equals("boss")
          && (expected.endsWith("AccessControlException")
              || !expected.startsWith(Subject.THROWS))) {
        (expected.startsWith(Subject.THROWS) ? denied : allowed).add(operation.kind());
      }
      if (step % 700 == 0) {
        cluster.restartController();
      }
      if (step % 25 == 0) {
        assertThat(ours.get("boss").describe())
            .as("after step %d", step)
            .isEqualTo(reference.describe());
      }
    }
    List<String> common =
        List.of("create", "rename", "delete", "chmod", "setAcl", "modifyAcl", "read", "access");
    assertThat(allowed).containsAll(common);
    assertThat(denied).containsAll(common);
    for (String user : GROUPS.keySet()) {
      ours.get(user).files().close();
      theirs.get(user).files().close();
    }
  }

  private static Subject subject(
      String user, Configuration configuration, String base, Subject.Nudge nudge) throws Exception {
    PrivilegedExceptionAction<Subject> connect =
        () ->
            new Subject(
                FileSystem.newInstance(configuration),
                FileContext.getFileContext(configuration),
                base,
                nudge);
    return UserGroupInformation.createUserForTesting(user, GROUPS.get(user).toArray(String[]::new))
        .doAs(connect);
  }
}
