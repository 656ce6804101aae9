package org.freefactory.console.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.Credentials;
import org.freefactory.access.AccessToken;
import org.freefactory.console.TestConsole;
import org.freefactory.console.jobs.Source;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.keep.wire.Right;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Md5;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AccessCommandsTest {
  @TempDir private static Path directory;
  private static TestCluster cluster;
  private static TestConsole admin;
  private static TestConsole ann;
  private static TestConsole bob;
  private static Path folder;

  @BeforeAll
  static void start() throws IOException {
    cluster = TestCluster.startWithTokens(directory, 2, Map.of());
    admin = TestConsole.on(cluster.configuration());
    ann = TestConsole.on(cluster.configuration("ann"));
    bob = TestConsole.on(cluster.configuration("bob"));
    folder =
        Files.createDirectory(
            directory.resolve("folder"),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    Files.writeString(folder.resolve("a"), "first");
    Files.writeString(folder.resolve("b"), "second");
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
  }

  @Test
  void tokenIsMadeUsedListedAndRevoked() throws IOException {
    Path file = directory.resolve("cat.token");
    assertThat(ann.run("token", "create", "cat", "--file", file).failure())
        .contains("only a superuser");
    assertThat(file).doesNotExist();
    assertThat(admin.run("token", "create", "cat", "--life", "365").misuse())
        .contains("needs a unit, as in 365d");
    Configuration missing = cluster.configuration();
    missing.set("keep.token.file", file.toString());
    assertThat(TestConsole.on(missing).run("ls", "/").failure())
        .contains("There is no token file " + file);
    assertThat(
            admin
                .run("token", "create", "cat", "--file", file, "--label", "laptop", "--life", "1d")
                .result())
        .isEmpty();
    assertThat(admin.run("token", "create", "cat", "--file", file).failure())
        .contains("already exists");
    AccessToken token = AccessToken.read(file).orElseThrow();
    TestConsole cat = TestConsole.on(cluster.configuration(token));

    assertThat(cat.run("token", "list").result())
        .matches(token.id() + " +user +cat +\\S+Z +laptop");
    Path delegated = directory.resolve("job.tokens");
    cat.run("token", "delegate", delegated).result();
    assertThat(
            Credentials.readTokenStorageFile(delegated.toFile(), cluster.configuration())
                .numberOfTokens())
        .isOne();
    assertThat(ann.run("token", "revoke", token.text()).failure()).doesNotContain(token.secret());
    admin.run("token", "revoke", token.id()).result();
    assertThat(cat.run("ls", "/").failure()).contains("was revoked");
    assertThat(admin.run("token", "list", "--json").result())
        .contains("\"ann\"")
        .doesNotContain("\"cat\"");
  }

  @Test
  void grantsAreGivenShownAndTakenBack() {
    String name = "/user/ann/reads";
    ann.run("put", folder, "reads").result();
    assertThat(bob.run("cat", name + "/a").failure())
        .contains("Permission denied: user=bob, access=EXECUTE");

    ann.run("acl", "grant", "reads", "user:bob", "read,list", "write").result();
    ann.run("acl", "revoke", "reads", "user:bob", "write").result();
    assertThat(bob.run("acl", "show", name).result())
        .isEqualToNormalizingWhitespace("user:bob read,list " + name);
    bob.run("get", name, directory.resolve("fetched")).result();
    assertThat(directory.resolve("fetched/b")).hasContent("second");
    assertThat(ann.run("acl", "grant", "reads", "user:bob", "fly").misuse())
        .contains("'fly' is not a right");
    assertThat(ann.run("acl", "revoke", "reads", "user:bbo").failure()).contains("has no grant");

    TestConsole anyone = TestConsole.on(cluster.anonymous());
    ann.run("acl", "publish", "reads").result();
    anyone.run("get", name, directory.resolve("published")).result();
    ann.run("acl", "unpublish", "reads").result();
    assertThat(anyone.run("cat", name + "/a").failure()).contains("No credential was shown");
  }

  @Test
  void nameDeepInAClosedHomeIsPublishedWithItsVersionsAndKeys() throws IOException {
    Path local = Files.createDirectory(directory.resolve("deep"));
    Files.writeString(local.resolve("f"), "old");
    String key = ann.run("put", local, "lab/2026/genome").result();
    Files.writeString(local.resolve("f"), "new");
    ann.run("put", local, "lab/2026/genome").result();
    String name = "/user/ann/lab/2026/genome";
    TestConsole anyone = TestConsole.on(cluster.anonymous());

    ann.run("acl", "publish", name).result();
    assertThat(anyone.run("cat", name + "/.snapshot/@1/f").result()).isEqualTo("old");
    assertThat(anyone.run("cat", key + "/f").result()).isEqualTo("old");
    assertThat(bob.run("diff", name + "/.snapshot/@1", name).out()).contains("f");
    bob.run("get", name, directory.resolve("deep-copy")).result();
    assertThat(directory.resolve("deep-copy/f")).hasContent("new");

    ann.run("acl", "unpublish", name).result();
    assertThat(bob.run("cat", name + "/.snapshot/@1/f").failure()).contains("Permission denied");
    assertThat(bob.run("cat", key + "/f").failure()).contains(key);
  }

  @Test
  void putWithoutTheRightIsRefusedBeforeAnythingIsSent() throws IOException {
    Path unsent = Files.writeString(directory.resolve("unsent"), "never stored");
    assertThat(bob.run("put", unsent, "/top").failure())
        .contains("Permission denied: user=bob, access=WRITE");
    try (Stream<Path> stored = Files.walk(cluster.volume(1))) {
      assertThat(stored)
          .noneMatch(file -> file.endsWith(Md5.of("never stored".getBytes(UTF_8)).toString()));
    }
  }

  @Test
  void quotaIsSetByASuperuserAndShownToAll() {
    bob.run("put", folder, "first").result();
    assertThat(bob.run("quota", "/user/bob", "--bytes", "1T").failure())
        .contains("only a superuser");
    assertThat(admin.run("quota", "/user/bob", "--bytes", "30").result())
        .isEqualTo("Bytes: 22 bytes of 30 bytes\nFiles: 4, no quota");
    assertThat(bob.run("put", folder, "second").failure())
        .contains("The quota of keep:///user/bob is 30 bytes");
    admin.run("quota", "/user/bob", "--bytes", "none").result();
    bob.run("put", folder, "second").result();
  }

  @Test
  void userCopiesBetweenClustersWithTheirRightsOnEach() throws IOException {
    String key = ann.run("put", folder, "travelling").result();
    Map<String, String> knowsLab =
        Map.of("keep.controllers.lab", cluster.controllerUri().toString());
    try (TestCluster other = TestCluster.startWithTokens(directory.resolve("other"), 2, knowsLab)) {
      Map<String, TestConsole> there = new HashMap<>();
      for (String user : List.of("ann", "bob")) {
        Configuration both = other.configuration(user);
        both.set("keep.token.file.lab", cluster.configuration(user).get("keep.token.file"));
        both.set("keep.remote.cache.dir", directory.toString());
        there.put(user, TestConsole.on(both));
      }
      Path manifest =
          Files.writeString(
              directory.resolve("hinted"),
              ann.run("manifest", "show", "travelling", "--as", "lab").out());
      assertThat(there.get("ann").run("manifest", "cat", manifest).result())
          .isEqualTo("firstsecond");

      assertThat(there.get("ann").run("copy", "keep://lab/user/ann/travelling/b", "alone").err())
          .contains("share a block");
      assertThat(there.get("ann").run("cat", "alone").result()).isEqualTo("second");
      assertThat(there.get("ann").run("copy", "keep://lab/user/ann/travelling", "all").err())
          .contains("11 bytes sent")
          .doesNotContain("passed through");
      assertThat(there.get("ann").run("key", "all").result()).isEqualTo(key);

      Files.writeString(
          Files.createDirectories(directory.resolve("own")).resolve("c"), "Ann's alone");
      ann.run("put", directory.resolve("own"), "own").result();
      try (Keep keep = Keep.connect(cluster.configuration())) {
        Probe.chmod(keep, "/user/ann/own", 0700);
      }
      Files.writeString(
          manifest, ann.run("manifest", "show", "own", "--as", "lab", "--signed").out());
      assertThat(there.get("bob").run("manifest", "import", manifest, "loot").failure())
          .contains("Permission denied");
    }
  }

  @Test
  void jobCanTakeAnInputThatIsGrantedDeepInAClosedHome() throws IOException {
    Key key = Key.parse(ann.run("put", folder, "deep/down/reads").result());
    try (Keep owner = Keep.connect(cluster.configuration("ann"));
        Keep guest = Keep.connect(cluster.configuration("bob"))) {
      Probe.grant(owner, "deep/down/reads", "user:bob", Right.READ, Right.LIST);
      assertThat(Source.inPlace(guest, owner.resolve("deep/down/reads")).key()).isEqualTo(key);
    }
  }

  @Test
  void checkpointCanBeSavedWhereItIsGrantedDeepInAClosedHome() throws IOException {
    try (Keep owner = Keep.connect(cluster.configuration("ann"))) {
      owner.mkdirs(owner.resolve("far/down/runs"));
      Probe.grant(
          owner,
          "far/down/runs",
          "user:bob",
          Right.READ,
          Right.LIST,
          Right.WRITE,
          Right.DELETE,
          Right.ADMIN);
    }
    bob.run("checkpoint", "save", folder.resolve("a"), "/user/ann/far/down/runs/state").result();
    assertThat(bob.run("cat", "/user/ann/far/down/runs/state/a").result()).isEqualTo("first");
  }
}
