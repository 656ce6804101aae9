package org.freefactory.blockserver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.drain;
import static org.freefactory.blockserver.Samples.fresh;

import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.rpc.Caller;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Borrowed, draining and forgotten servers, and racks. */
class CatalogTest {
  private static final String BRISK = "keep.silence=2s";

  @TempDir Path directory;

  @Test
  void drainingServerRefusesEvenAnOldRostersWritesAndServesReads() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 2, BRISK)) {
      byte[] bytes = fresh(1000);
      Locator block = Locator.of(bytes);
      cluster.client().write(bytes, Storage.DURABLE);
      assertThatThrownBy(() -> cluster.catalog().drain("keep-1"))
          .hasMessageContaining("would leave 1");
      assertThatThrownBy(() -> cluster.catalog().drain("keep-9")).hasMessageContaining("'keep-9'");
      cluster.start("keep-3");
      Wire wire = cluster.wire("keep-1");

      cluster.catalog().drain("keep-1");
      cluster.stopController();
      cluster.startController();

      await().until(() -> wire.put(block.md5(), bytes).body().equals("draining\n"));
      assertThat(wire.send("GET", block).body()).isEqualTo(Wire.text(bytes));
      assertThatThrownBy(() -> cluster.client().write(fresh(10), Storage.durable(3)))
          .hasMessageContaining("keep-1: draining");
      assertThat(cluster.catalog().isDrained("keep-1")).isFalse();
      assertThatThrownBy(() -> cluster.catalog().forget("keep-1"))
          .hasMessageContaining("not been drained");

      cluster.catalog().undrain("keep-1");
      cluster.client("keep.blocks.patience=30s").write(bytes, Storage.durable(3));
      assertThat(cluster.holders("durable", block)).hasSize(3);
    }
  }

  @Test
  void drainedServerStaysForgottenUntilItIsRestartedAndADeadOneUntilItIsHeard() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 3, BRISK, "keep.copies=1")) {
      cluster.client().write(fresh(1000), Storage.durable(3));
      BlockAdmin admin = cluster.admin();
      List<StoredCopy> copies = new ArrayList<>();
      admin.index(cluster.server("keep-1"), "", copies::add);
      cluster.catalog().drain("keep-1");
      admin.dropSurplus(cluster.server("keep-1"), copies.get(0), List.of(cluster.server("keep-3")));
      await().until(() -> cluster.catalog().isDrained("keep-1"));
      cluster.stop("keep-2");

      cluster.catalog().forget("keep-1");
      cluster.catalog().forget("keep-2");
      cluster.stopController();
      cluster.startController();
      cluster.stop("keep-1");
      assertThat(cluster.roster().servers()).map(Server::id).containsExactly("keep-3");

      cluster.start("keep-1");
      cluster.start("keep-2");
      cluster.stopController();
      cluster.startController();
      assertThat(cluster.roster().live()).hasSize(3).noneMatch(Server::draining);
    }
  }

  @Test
  void nextControllerKnowsThatAServerHasLongBeenSilent() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1, "keep.silence=200ms");
        Caller caller = Caller.toControllers(cluster.configuration())) {
      Server gone = new Server("gone", cluster.uri("keep-1"), "h", "/r", 1, 0, "");
      caller.call(BlockCalls.ANNOUNCE, new Announcement("", 1L, gone.toWire(), false, null));
      Duration later = Duration.ofSeconds(2);
      await()
          .until(
              () ->
                  cluster
                          .server("gone")
                          .report()
                          .unheard()
                          .minus(cluster.server("keep-1").report().unheard())
                          .compareTo(later)
                      > 0);

      cluster.stopController();
      cluster.startController();

      assertThat(cluster.server("gone").absence()).startsWith("not heard from for ");
      assertThat(cluster.server("gone").report().unheard()).isGreaterThan(later.minusMillis(10));
    }
  }

  @Test
  void everyBlockHasAPermanentCopyAndSurvivesAllBorrowedServers() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 2, "keep.server.volume.limit=10m")) {
      List<String> lent = List.of("lent-1", "lent-2", "lent-3");
      for (String id : lent) {
        cluster.start(id, "keep.server.borrowed=true", "keep.server.volume.limit=1g");
      }
      BlockClient client = cluster.client();
      Map<FileContent, byte[]> written = new HashMap<>();
      for (int i = 0; i < 40; i++) {
        if (i == 20) {
          // The client's roster still has it, so the walk must find the other permanent one.
          cluster.stop("keep-1");
        }
        byte[] bytes = fresh(100);
        written.put(client.write(bytes, Storage.DURABLE), bytes);
      }
      cluster.start("keep-1");
      await()
          .until(
              () ->
                  cluster.roster().servers().stream()
                      .filter(Server::borrowed)
                      .allMatch(server -> server.used() > 0));

      lent.forEach(cluster::stop);

      BlockClient reader = cluster.client();
      for (Map.Entry<FileContent, byte[]> file : written.entrySet()) {
        assertThat(drain(reader.open(file.getKey()))).isEqualTo(file.getValue());
      }
    }
  }

  @Test
  void onlyABorrowedServerGivesSpaceBackToAnOwnerWhoIsShortOfIt() throws Exception {
    try (BlockCluster cluster =
        new BlockCluster(directory, 1, "keep.server.volume.reserve=1000p")) {
      cluster.start("lent", "keep.server.borrowed=true", "keep.server.owner=Ann");

      assertThat(cluster.server("lent").draining()).isTrue();
      assertThat(cluster.server("lent").report().owner()).isEqualTo("Ann");
      assertThat(cluster.server("keep-1").draining()).isFalse();
      assertThat(cluster.server("keep-1").report().free()).isZero();
    }
  }

  @Test
  void borrowedServerDrainsUntilItIsWithinALoweredLimit() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1, BRISK)) {
      cluster.start("lent", "keep.server.borrowed=true");
      cluster.client().write(fresh(2 * MIB), Storage.DURABLE);
      cluster.stop("lent");
      cluster.start("lent", "keep.server.borrowed=true", "keep.server.volume.limit=1m");
      assertThat(cluster.server("lent").draining()).isTrue();

      List<StoredCopy> copies = new ArrayList<>();
      cluster.admin().index(cluster.server("lent"), "", copies::add);
      cluster
          .admin()
          .dropSurplus(cluster.server("lent"), copies.get(0), List.of(cluster.server("keep-1")));

      await().until(() -> !cluster.server("lent").draining());
    }
  }

  @Test
  void writerMayStopAtTheFirstCopyButNotOfAManifest() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1)) {
      cluster.start("lent", "keep.server.borrowed=true");
      BlockClient hasty = cluster.client("keep.blocks.wait=first");
      List<byte[]> blocks = Stream.generate(() -> fresh(100)).limit(3).toList();

      cluster.client().write(blocks.get(0), Storage.DURABLE.firstCopyOnly());
      hasty.write(blocks.get(1), Storage.durable(2));
      hasty.write(blocks.get(2), Storage.MANIFEST);

      assertThat(blocks)
          .map(bytes -> String.join(" ", cluster.holders("durable", Locator.of(bytes))))
          .containsExactly("keep-1", "keep-1", "keep-1 lent");
    }
  }

  @Test
  void loadCountsTheRequestsUnderWay() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1, BRISK)) {
      Wire wire = cluster.wire("keep-1");
      try (Socket first = wire.begin("PUT", Locator.of(fresh(10)).md5(), 10);
          Socket second = wire.begin("PUT", Locator.of(fresh(10)).md5(), 10)) {
        await().until(() -> cluster.server("keep-1").report().load() == 2);
      }
      await().until(() -> cluster.server("keep-1").report().load() == 0);
    }
  }

  @Test
  void racksComeFromHadoopsTopologyScriptUnlessAServerNamesItsOwn() throws Exception {
    Path script =
        Files.writeString(directory.resolve("racks.sh"), "#!/bin/sh\necho /row${1##*.}\n");
    assertThat(script.toFile().setExecutable(true)).isTrue();
    try (BlockCluster cluster =
        new BlockCluster(directory, 1, "net.topology.script.file.name=" + script)) {
      cluster.start("keep-2", "keep.host=127.0.0.2");
      cluster.start("keep-3", "keep.rack=/cellar");
      assertThat(cluster.roster().servers())
          .map(Server::rack)
          .containsExactly("/row1", "/row2", "/cellar");

      Files.writeString(script, "#!/bin/sh\nexit 1\n");
      cluster.stopController();
      cluster.startController();
      cluster.stop("keep-2");
      assertThat(cluster.server("keep-2").rack()).isEqualTo("/row2");
    }
  }
}
