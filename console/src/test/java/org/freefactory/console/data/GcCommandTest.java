package org.freefactory.console.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.freefactory.garbage.Yard.fresh;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.freefactory.console.TestConsole;
import org.freefactory.garbage.Yard;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands about garbage and recovery, on a cluster with no grace period. */
class GcCommandTest {
  private static Yard yard;
  private static TestConsole ff;

  @TempDir Path local;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    yard = new Yard(directory, "0s");
    ff = TestConsole.on(yard.cluster.configuration());
  }

  @AfterAll
  static void stop() throws IOException {
    yard.close();
  }

  private Path file(byte[] bytes) throws IOException {
    return Files.write(local.resolve("f"), bytes);
  }

  private static JsonNode json(Object... arguments) throws IOException {
    return new ObjectMapper().readTree(ff.run(arguments).result());
  }

  @Test
  void dryRunCountsWhatARunTrashesAndRestoreUndoesIt() throws IOException {
    ff.run("gc", "--empty-trash").result();
    byte[] bytes = fresh();
    String key = ff.run("put", file(bytes)).result();
    long stored = 2 * (bytes.length + Key.parse(key).size());

    assertThat(json("gc", "--dry-run", "--json").get("trashedBytes").asLong()).isEqualTo(stored);
    assertThat(yard.copies(bytes)).containsExactly("durable", "durable");
    assertThat(json("gc", "--json").get("bytesInTrash").asLong()).isEqualTo(stored);
    assertThat(ff.run("cat", key).failure()).contains("no collection with the key");
    assertThat(ff.run("gc", "--restore").result())
        .containsPattern("Restored: +2.0 KiB in 4 block files");
    assertThat(ff.run("cat", key).bytes()).isEqualTo(bytes);
    assertThat(json("gc", "--empty-trash", "--json").get("freedBytes").asLong()).isEqualTo(stored);
    assertThat(ff.run("gc", "--dry-run", "--empty-trash").misuse()).contains("mutually exclusive");
  }

  @Test
  void namingAKeyBringsItBackFromTheTrash() throws IOException {
    byte[] bytes = fresh();
    String key = ff.run("put", file(bytes)).result();
    ff.run("gc").result();

    ff.run("name", "set", "/back", key).result();

    assertThat(ff.run("cat", "/back/f").bytes()).isEqualTo(bytes);
  }

  @Test
  void expiredKeySaysSoAndHowToBringItBack() throws IOException {
    byte[] bytes = fresh();
    String key = ff.run("put", file(bytes)).result();
    // The controller now remembers the manifest, so only the reading of a block fails.
    ff.run("ls", key).result();
    ff.run("gc").result();

    for (TestConsole.Outcome read :
        List.of(ff.run("cat", key + "/f"), ff.run("get", key, local.resolve("back")))) {
      assertThat(read.failure())
          .contains(key + " has expired", "ff name set NAME " + key)
          .doesNotContain("No good copy", "fsck");
    }
    ff.run("name", "set", "/revived", key).result();
    assertThat(ff.run("cat", key).bytes()).isEqualTo(bytes);

    yard.lose(Md5.of(bytes));
    assertThat(ff.run("cat", key).failure()).contains("No good copy").doesNotContain("expired");
    ff.run("name", "delete", "/revived").result();
  }

  @Test
  void scratchIsOneCopyUntilItIsNamed() throws IOException {
    byte[] bytes = fresh();
    TestConsole.Outcome put = ff.run("put", "--scratch", file(bytes));
    assertThat(put.err()).contains("the grace period, 0 seconds");
    assertThat(yard.copies(bytes)).containsExactly("scratch");

    ff.run("name", "set", "/promoted", put.result()).result();

    assertThat(yard.copies(bytes)).containsExactly("durable", "durable");
    assertThat(ff.run("put", "--scratch", local, "/name").misuse()).contains("takes no NAME");
  }

  @Test
  void firstCopyIsEnoughToNameAPut() throws IOException {
    byte[] bytes = fresh();

    ff.run("put", "--first-copy", file(bytes), "/quick").result();

    assertThat(ff.run("cat", "/quick/f").bytes()).isEqualTo(bytes);
    assertThat(ff.run("put", "--first-copy", "--scratch", local).misuse())
        .contains("only one copy");
  }

  @Test
  void nameKeepsItsLastVersionsOrItsYoungOnes() throws IOException {
    List<byte[]> versions = List.of(fresh(), fresh(), fresh(), fresh());
    for (byte[] bytes : versions.subList(0, 3)) {
      ff.run("put", file(bytes), "/log").result();
    }
    assertThat(ff.run("name", "policy", "/log", "--keep", "1d").result())
        .contains("younger than 1 day");
    assertThat(json("gc", "--json").get("versionsDropped").asLong()).isZero();

    ff.run("name", "policy", "/log", "--keep", "2").result();
    assertThat(json("gc", "--json").get("versionsDropped").asLong()).isOne();
    assertThat(yard.copies(versions.get(0))).containsExactly("trash", "trash");
    ff.run("put", file(versions.get(3)), "/log").result();
    assertThat(json("name", "log", "/log", "--json").findValuesAsText("version"))
        .containsExactly("3", "4");
    assertThat(ff.run("cat", "/log/.snapshot/@3/f").bytes()).isEqualTo(versions.get(2));

    ff.run("name", "policy", "/log", "--keep", "1s").result();
    Instant set = Instant.now();
    await().until(() -> Instant.now().isAfter(set.plusSeconds(1)));
    ff.run("gc").result();
    assertThat(json("name", "log", "/log", "--json").findValuesAsText("version"))
        .containsExactly("4");
  }

  @Test
  void policyOutlastsAPutAndARestartAndRefusesNonsense() throws IOException {
    ff.run("put", file(fresh()), "/wish").result();
    assertThat(ff.run("name", "policy", "/wish", "--copies", "3").result())
        .isEqualTo("Versions: all\nCopies:   at least 3");
    ff.run("name", "policy", "/wish", "--budget", "10G", "--keep", "7").result();
    ff.run("put", file(fresh()), "/wish").result();
    ff.run("gc").result();
    yard.cluster.restartController();

    assertThat(ff.run("name", "policy", "/wish").result())
        .isEqualTo("Versions: the last 7\nCopies:   as many as fit in 10.0 GiB");
    assertThat(ff.run("name", "policy", "/wish", "--keep", "all", "--copies", "default").result())
        .isEqualTo("Versions: all\nCopies:   default");
    for (String bad : List.of("0", "0d", "6m", "soon", "99999999999")) {
      assertThat(ff.run("name", "policy", "/wish", "--keep", bad).misuse())
          .contains("'" + bad + "'");
    }
    assertThat(ff.run("name", "policy", "/wish", "--copies", "513").failure()).contains("1 to 512");
    assertThat(ff.run("name", "policy", "/", "--keep", "1").failure()).contains("is not a name");
  }

  @Test
  void packLetsASparsePackBeCollected() throws IOException {
    Files.writeString(local.resolve("a"), "stays ");
    Files.writeString(local.resolve("b"), "and goes");
    ff.run("copy", ff.run("put", local).result(), "/sparse").result();
    yard.keep.delete(TreePath.parse("sparse/b"));
    byte[] pack = "stays and goes".getBytes(UTF_8);
    ff.run("gc", "--empty-trash").result();
    assertThat(yard.copies(pack)).hasSize(2);

    ff.run("pack", "/sparse").result();
    ff.run("gc", "--empty-trash").result();

    assertThat(yard.copies(pack)).isEmpty();
    assertThat(ff.run("cat", "/sparse").out()).isEqualTo("stays ");
  }

  @Test
  void importRefusesALiveClusterAnotherClusterAndADamagedFile() throws IOException {
    Path export = local.resolve("tree.zip");
    ff.run("name", "export", export).result();
    byte[] whole = Files.readAllBytes(export);
    byte[] flipped = whole.clone();
    flipped[200] ^= 1;

    assertThat(ff.run("name", "import", export).failure()).contains("This cluster has its tree");
    assertThat(ff.run("name", "import", "--without", "keep-3,keep-4").failure())
        .contains("This cluster has its tree");
    assertThat(ff.run("name", "import", export, "--without", "keep-3").code()).isEqualTo(2);
    for (byte[] bad : List.of(Arrays.copyOf(whole, whole.length / 2), flipped, new byte[0])) {
      assertThat(ff.run("name", "import", file(bad)).failure())
          .contains("it is damaged, or not from");
    }
    assertThat(ff.run("name", "import", local).failure()).contains("no such plain file");
    assertThat(ff.run("name", "export", local).failure()).contains("not a plain file");
    assertThat(ff.run("name", "export", local.resolve("no/tree.zip")).failure())
        .contains("directory is missing");
    try (Yard other = new Yard(local.resolve("other"), "0s")) {
      assertThat(
              TestConsole.on(other.cluster.configuration()).run("name", "import", export).failure())
          .contains("but the block servers belong to");
    }
  }
}
