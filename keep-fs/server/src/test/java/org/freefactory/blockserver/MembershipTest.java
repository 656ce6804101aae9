package org.freefactory.blockserver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.drain;
import static org.freefactory.blockserver.Samples.fresh;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.wire.CatalogEntry;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.rpc.Codec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How servers join and leave the catalog. */
class MembershipTest {
  @TempDir Path directory;

  @Test
  void stoppedServerStaysListedWithItsReasonAcrossAControllerRestart() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1, "keep.silence=1h")) {
      cluster.start("keep-2", "keep.rack=/row1", "keep.host=node2", "keep.server.volume.limit=1g");
      assertThat(cluster.client().roster().servers().get(1))
          .usingRecursiveComparison()
          .ignoringFields("report")
          .isEqualTo(new Server("keep-2", cluster.uri("keep-2"), "node2", "/row1", 1 << 30, 0, ""));

      cluster.stop("keep-1");
      assertThat(cluster.roster().servers()).map(Server::absence).containsExactly("stopped", "");

      cluster.stopController();
      cluster.startController();
      assertThat(cluster.roster().servers()).map(Server::absence).containsExactly("stopped", "");
    }
  }

  @Test
  void clientsFollowTheControllersPlacementAndCopies() throws Exception {
    try (BlockCluster cluster =
        new BlockCluster(directory, 3, "keep.placement=classic", "keep.copies=1")) {
      byte[] foo = {'f', 'o', 'o'};

      cluster.client("keep.placement=rendezvous", "keep.copies=3").write(foo, Storage.MANIFEST);

      assertThat(cluster.holders("durable", Locator.of(foo))).containsExactly("keep-2", "keep-1");
    }
  }

  @Test
  void serverThatStartsBeforeTheControllerKeepsTrying() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 0)) {
      cluster.stopController();
      cluster.start("early");

      cluster.startController();

      await().until(() -> cluster.roster().live().size() == 1);
    }
  }

  @Test
  void killedServerDropsOutBySilenceAndComesBackWithWholeBlocksOnly() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 0, "keep.silence=2s", "keep.copies=1");
        ChildJvm child = ChildJvm.serve(cluster, "keep-1", directory)) {
      await().atMost(Duration.ofMinutes(1)).until(() -> cluster.roster().live().size() == 1);
      BlockClient client = cluster.client("keep.blocks.patience=30s");
      byte[] bytes = fresh(MIB);
      FileContent content = client.write(bytes, Storage.DURABLE);
      Path temporaries = cluster.volume("keep-1").resolve("tmp");
      assertThatThrownBy(() -> cluster.start("keep-1")).hasMessageContaining("already in use");
      Wire wire = new Wire(cluster.roster().servers().get(0).uri(), cluster.roster().pass().text());
      try (Socket upload = wire.begin("PUT", Locator.of(fresh(10)).md5(), 2 * MIB)) {
        upload.getOutputStream().write(bytes);
        await().untilAsserted(() -> assertThat(temporaries).isNotEmptyDirectory());
        child.kill();
      }

      await().until(() -> cluster.roster().live().isEmpty());
      assertThatThrownBy(() -> cluster.client().write(fresh(10), Storage.DURABLE))
          .hasMessageContaining("keep-1: not heard from for ");

      cluster.start("keep-1");
      assertThat(temporaries).isEmptyDirectory();
      assertThat(cluster.roster().live()).map(Server::used).containsExactly((long) MIB);
      assertThat(drain(client.open(content))).isEqualTo(bytes);
    }
  }

  @Test
  void volumesOfAnotherClusterAreRefused() throws Exception {
    try (BlockCluster home = new BlockCluster(directory.resolve("home"), 1);
        BlockCluster foreign = new BlockCluster(directory.resolve("foreign"), 0)) {
      home.stop("keep-1");

      assertThatThrownBy(
              () -> foreign.start("keep-1", "keep.server.volumes=" + home.volume("keep-1")))
          .hasMessageContainingAll(
              "belong to the cluster " + home.roster().clusterId(), foreign.roster().clusterId());
      assertThat(foreign.roster().servers()).isEmpty();
      home.start("keep-1");
      assertThat(home.roster().live()).hasSize(1);
    }
  }

  @Test
  void earlierServerCannotTakeItsIdBackFromALaterOne() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 0)) {
      BlockServer earlier = cluster.start("twin");
      BlockServer later =
          cluster.start("twin", "keep.server.volumes=" + directory.resolve("other"));

      earlier.close();

      assertThat(cluster.roster().live()).map(Server::uri).containsExactly(later.uri());
    }
  }

  @Test
  void recordOfANewerFormatIsRefusedByName() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1)) {
      CatalogEntry newer =
          new CatalogEntry(2, 0L, cluster.roster().servers().get(0).toWire(), 0L, false, "");
      cluster
          .zooKeeper()
          .setData()
          .forPath("/servers/keep-1", Codec.of(CatalogEntry.class).encodeWithSchema(newer));

      assertThatThrownBy(cluster::startController).hasMessageContaining("keep-1 has format 2");
    }
  }

  @Test
  void badSettingIsNamed() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 0)) {
      for (String setting :
          new String[] {
            "keep.server.volumes=",
            "keep.server.id=a/b",
            "keep.server.address=localhost",
            "keep.controllers="
          }) {
        assertThatThrownBy(() -> cluster.start("keep-1", setting))
            .isInstanceOfAny(IOException.class, IllegalArgumentException.class)
            .hasMessageContaining(setting.split("=")[0]);
      }
    }
  }
}
