package org.freefactory.console.upkeep;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.blockserver.Samples;
import org.freefactory.console.TestConsole;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each test has the name /t/data, with one file, in a cluster that mends nothing unasked. */
class UpkeepCommandsTest {
  private static final int SIZE = 50_000;
  private static final String FILE = "keep:///t/data/sub/read\\ns.fq";

  private static TestCluster cluster;
  private static TestConsole ff;

  @TempDir Path folder;
  private final byte[] bytes = Samples.fresh(SIZE);
  private final Locator block = Locator.of(bytes);
  private String key;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    cluster =
        TestCluster.start(
            directory,
            3,
            Map.of(
                "keep.upkeep.interval", "1d",
                "keep.upkeep.settle", "0s",
                "keep.silence", "5s",
                "keep.blocks.patience", "1s"));
    ff = TestConsole.on(cluster.configuration());
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
  }

  @BeforeEach
  void put() throws IOException {
    key = put(bytes, "/t/data");
  }

  @AfterEach
  void delete() throws IOException {
    try (Keep keep = Keep.connect(cluster.configuration())) {
      keep.delete(keep.resolve("/t"));
    }
  }

  @Test
  void healthyClusterIsOneLine() {
    assertThat(ff.run("fsck").result()).matches("Checked 1 file and \\d+ blocks: all are healthy.");
    assertThat(ff.run("fsck", key).result()).contains("1 file and 2 blocks");
  }

  @Test
  void flippedByteIsFoundAndMended() throws IOException {
    Samples.flipByte(copies(block).get(0), SIZE / 2);
    assertThat(ff.run("fsck", "--quick").result()).endsWith("all are healthy.");

    Outcome found = ff.run("fsck", "/t");
    assertThat(found.result().lines())
        .contains("short      " + FILE + "  (1 of 2 copies of " + block + ")");
    assertThat(found.err()).contains("Bad copies found: 1.", "ff fsck --repair");

    assertThat(ff.run("fsck", "--repair").result()).endsWith("all are healthy.");
    assertTwoGoodCopies();
  }

  @Test
  void filesThatWereCutShortAreReplaced() throws IOException {
    for (int length : new int[] {SIZE / 2, 0}) {
      Files.write(copies(block).get(0), Arrays.copyOf(bytes, length));

      assertThat(ff.run("fsck", "/t/data", "--repair").result()).endsWith("all are healthy.");
      assertTwoGoodCopies();
    }
  }

  @Test
  void lostFileIsListedUnderEveryPathUntilItIsStoredAgain() throws IOException {
    put(Samples.fresh(10), "/t/other");
    for (Path copy : copies(block)) {
      Samples.flipByte(copy, 0);
    }

    Outcome lost = ff.run("fsck", "--repair", "--json");
    assertThat(lost.failure()).contains("store it again", "damaged/MD5.bad");
    JsonNode damaged = json(lost.out()).get("damaged");
    assertThat(damaged.findValuesAsText("path"))
        .containsExactly("/t/data/.snapshot/@1/sub/read\ns.fq", "/t/data/sub/read\ns.fq");
    assertThat(damaged.findValuesAsText("state")).containsOnly("lost");
    assertThat(ff.run("fsck", "/t/other").result()).endsWith("all are healthy.");

    put(bytes, "/t/again");
    assertThat(ff.run("fsck").result()).endsWith("all are healthy.");
  }

  @Test
  void copiesThatDifferUnderOneDigestAreReported() throws IOException {
    Samples.Twins twins = Samples.twins(1000);
    put(twins.first(), "/t/twin");
    Files.write(copies(Locator.of(twins.first())).get(0), twins.second());

    Outcome outcome = ff.run("fsck", "/t/twin");

    assertThat(outcome.code()).isOne();
    assertThat(outcome.out()).contains("ambiguous  keep:///t/twin/sub/");
  }

  @Test
  void lostManifestFailsTheCheckAndItsBlocksAreStillRepaired() throws IOException {
    for (Path copy : copies(Locator.parse(key))) {
      Files.delete(copy);
    }
    Files.delete(copies(block).get(0));

    Outcome outcome = ff.run("fsck", "--repair");

    assertThat(outcome.code()).isOne();
    assertThat(outcome.out()).contains("lost       keep:///t/data  (cannot be listed");
    assertTwoGoodCopies();
    assertThat(ff.run("du").failure()).contains("keep:///t/data", "cannot be listed");

    ff.run("name", "delete", "/t/data").result();
    assertThat(ff.run("fsck").result()).endsWith("all are healthy.");
  }

  @Test
  void wantedBlocksComeBackFromTheTrash() throws IOException {
    trash(block);
    trash(Locator.parse(key));
    assertThat(ff.run("fsck", "/t").code()).isOne();

    assertThat(ff.run("fsck", "/t", "--repair").result()).endsWith("all are healthy.");
    assertTwoGoodCopies();
  }

  @Test
  void serversThatAreAwayAreNamed() throws IOException {
    List<Integer> holders = holders(block);
    for (int holder : holders) {
      cluster.stopServer(holder);
    }
    try {
      assertThat(ff.run("fsck", "/t").failure())
          .contains("Start keep-%s and keep-%s, then".formatted(holders.get(0), holders.get(1)));
    } finally {
      for (int holder : holders) {
        cluster.startServer(holder);
      }
    }
  }

  @Test
  void usageCountsSharedBlocksOnceAndOldVersionsApart() throws IOException {
    put(bytes, "/t/same");
    assertThat(usage("/t")).startsWith(2L * SIZE, (long) SIZE, 2L * SIZE);
    assertThat(usage(key + "/sub")).startsWith((long) SIZE, (long) SIZE, 2L * SIZE);

    put(Samples.fresh(10), "/t/data");
    assertThat(usage("/t/data")).startsWith(10L, 10L, 20L);
    assertThat(usage("/t/data").get(3)).isBetween(2L * SIZE, 3L * SIZE);
    assertThat(usage("/t/data/.snapshot/@1")).startsWith((long) SIZE);
    assertThat(ff.run("du", "/t/data").result()).containsPattern("stored +20 +20 bytes");
  }

  @Test
  void nameGetsTheCopiesThatItAsksForOrThatFitItsBudget() throws IOException {
    ff.run("name", "policy", "/t/data", "--copies", 3).result();
    assertThat(ff.run("fsck", "/t/data").result()).contains("2 of 3 copies");
    ff.run("fsck", "--repair").result();
    assertThat(copies(block)).hasSize(3);

    ff.run("name", "policy", "/t/data", "--budget", 3 * SIZE - 1).result();
    ff.run("fsck", "--repair").result();
    assertTwoGoodCopies();

    ff.run("name", "policy", "/t/data", "--budget", 3 * SIZE).result();
    ff.run("fsck", "--repair").result();
    assertThat(copies(block)).hasSize(3);
  }

  @Test
  void drainEmptiesAServerAndCanBeCalledOff() throws IOException {
    int holder = holders(block).get(0);

    Outcome drained = ff.run("drain", "keep-" + holder);
    assertThat(drained.result()).isEmpty();
    assertThat(drained.err()).contains("keep-" + holder + " is empty.");
    assertThat(holders(block)).hasSize(2).doesNotContain(holder);

    ff.run("drain", "keep-" + holder, "--cancel").result();
    ff.run("fsck", "--repair").result();
    assertThat(holders(block)).hasSize(2).contains(holder);
  }

  @Test
  void badArgumentsAreNamed() {
    assertThat(ff.run("fsck", "/t/nothing").failure()).contains("No such", "keep:///t/nothing");
    assertThat(ff.run("du", "/t/nothing").failure()).contains("No such", "keep:///t/nothing");
    assertThat(ff.run("drain", "keep-9").failure()).contains("'keep-9'", "ff status");
    assertThat(ff.run("drain", "keep-1", "--forget").failure()).contains("has not been drained");
    assertThat(ff.run("drain", "http://keep-1").misuse()).contains("A server's id");
    assertThat(ff.run("drain", "keep-1", "--forget", "--cancel").misuse()).contains("not both");
  }

  private String put(byte[] content, String name) throws IOException {
    Files.write(Files.createDirectories(folder.resolve("sub")).resolve("read\ns.fq"), content);
    return ff.run("put", folder, name).result();
  }

  private void assertTwoGoodCopies() {
    assertThat(copies(block))
        .hasSize(2)
        .allSatisfy(copy -> assertThat(copy).hasBinaryContent(bytes));
  }

  private static List<Long> usage(String path) throws IOException {
    JsonNode usage = json(ff.run("du", path, "--json").result());
    return Stream.of("logical", "unique", "stored", "history")
        .map(field -> usage.get(field).asLong())
        .toList();
  }

  private static JsonNode json(String text) throws IOException {
    return new ObjectMapper().readTree(text);
  }

  private static void trash(Locator block) throws IOException {
    try (Keep keep = Keep.connect(cluster.configuration())) {
      Roster roster = keep.blocks().roster();
      try (BlockAdmin admin =
          new BlockAdmin(cluster.configuration(), roster.clusterId(), roster::pass)) {
        for (Server server : roster.servers()) {
          List<StoredCopy> listed = new ArrayList<>();
          admin.index(server, block.md5().toString(), listed::add);
          for (StoredCopy copy : listed) {
            assertThat(admin.trash(server, copy)).isTrue();
          }
        }
      }
    }
  }

  private static List<Integer> holders(Locator block) {
    return IntStream.rangeClosed(1, 3)
        .filter(server -> Files.exists(file(server, block)))
        .boxed()
        .toList();
  }

  private static List<Path> copies(Locator block) {
    return holders(block).stream().map(server -> file(server, block)).toList();
  }

  private static Path file(int server, Locator block) {
    String md5 = block.md5().toString();
    return cluster.volume(server).resolve("durable/" + md5.substring(0, 2) + "/" + md5);
  }
}
