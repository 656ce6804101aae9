package org.freefactory.blockserver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.drain;
import static org.freefactory.blockserver.Samples.fresh;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.TooFewCopiesException;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.signing.Signer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a client does about servers that are stopped, moved, full, busy or stuck. */
class FailoverTest {
  @TempDir Path directory;
  private BlockCluster cluster;

  @BeforeEach
  void start() throws Exception {
    cluster = new BlockCluster(directory, 2);
  }

  @AfterEach
  void stop() throws IOException {
    cluster.close();
  }

  @Test
  void writersAndReadersWalkPastAServerThatHasJustStopped() throws IOException {
    cluster.start("keep-3");
    BlockClient client = cluster.client();
    byte[] before = fresh(MIB);
    FileContent content = client.write(before, Storage.DURABLE);
    String first = cluster.order(Locator.of(before)).get(0);

    cluster.stop(first);

    assertThat(drain(client.open(content))).isEqualTo(before);
    for (int i = 0; i < 10; i++) {
      byte[] after = fresh(100);
      client.write(after, Storage.MANIFEST);
      assertThat(cluster.holders("durable", Locator.of(after))).hasSize(2).doesNotContain(first);
    }
  }

  @Test
  void tooFewCopiesSaysWhyEachServerFailed() throws Exception {
    cluster.stop("keep-2");
    cluster.start("full", "keep.server.volume.limit=1k");
    Wire busy = cluster.wire(cluster.start("busy", "keep.server.writes=1").id());
    BlockClient client = cluster.client("keep.blocks.patience=0s");
    try (Socket slow = busy.begin("PUT", Locator.of(fresh(10)).md5(), 10)) {
      await()
          .untilAsserted(
              () -> assertThat(cluster.volume("busy").resolve("tmp")).isNotEmptyDirectory());

      for (int size : new int[] {500_000, 20 * MIB}) {
        assertThatThrownBy(() -> client.write(fresh(size), Storage.DURABLE))
            .isInstanceOf(TooFewCopiesException.class)
            .hasMessageContainingAll(
                "Stored only 1 of 2 copies",
                "\n  keep-2: stopped",
                "\n  full: full: no room for " + size,
                "\n  busy: busy");
      }
      slow.getOutputStream().write(new byte[10]);
      assertThat(Wire.statusLine(slow)).contains("400");
    }
    byte[] bytes = fresh(5000);
    cluster.client("keep.blocks.patience=30s").write(bytes, Storage.DURABLE);
    assertThat(cluster.holders("durable", Locator.of(bytes)))
        .containsExactlyInAnyOrder("keep-1", "busy");
  }

  @Test
  void writeWaitsForAServerThatComesBackOnAnotherPort() throws Exception {
    BlockClient client = cluster.client("keep.blocks.patience=60s");
    client.write(fresh(10), Storage.DURABLE);
    cluster.stop("keep-2");
    byte[] bytes = fresh(100);
    FutureTask<FileContent> write = new FutureTask<>(() -> client.write(bytes, Storage.DURABLE));
    new Thread(write).start();
    await().until(() -> cluster.holders("durable", Locator.of(bytes)).contains("keep-1"));

    cluster.start("keep-2");

    assertThat(write.get().size()).isEqualTo(100);
    assertThat(cluster.holders("durable", Locator.of(bytes))).hasSize(2);
  }

  @Test
  void blockIsCalledAbsentAtOnceUnlessTheServersThatAreAwayCouldHideIt() throws IOException {
    FileContent unknown = FileContent.of(Segment.whole(Locator.of(fresh(10))));
    List<String> order = cluster.order(unknown.segments().get(0).block());
    BlockClient patient = cluster.client("keep.blocks.patience=1h");

    cluster.stop(order.get(1));
    assertThatThrownBy(() -> drain(patient.open(unknown)))
        .isInstanceOfSatisfying(
            MissingBlockException.class, e -> assertThat(e.isAbsent()).isTrue());

    cluster.stop(order.get(0));
    assertThatThrownBy(() -> drain(cluster.client().open(unknown)))
        .isInstanceOfSatisfying(
            MissingBlockException.class, e -> assertThat(e.isAbsent()).isFalse());
  }

  @Test
  void serverAtAnotherOnesOldAddressDoesNotCountTwice() throws IOException {
    Roster stale =
        with(cluster.roster(), new Server("gone", cluster.uri("keep-1"), "h", "/r", 1, 0, ""));
    try (BlockClient client = new BlockClient(cluster.configuration(), () -> stale)) {
      assertThatThrownBy(() -> client.write(fresh(10), Storage.durable(3)))
          .hasMessageContainingAll("only 2 of 3", "gone: its address now belongs to keep-1");
    }
  }

  @Test
  void stalledUploadIsCutOffAndThatServerThenAvoided() throws IOException {
    try (StalledServer stalled = new StalledServer();
        BlockClient client = clientPreferring(stalled, "1s")) {
      byte[] bytes = fresh(24 * MIB);
      FileContent content = client.write(bytes, Storage.DURABLE);
      client.write(fresh(10), Storage.MANIFEST);

      assertThat(cluster.holders("durable", Locator.of(bytes))).hasSize(2);
      assertThat(drain(client.open(content))).isEqualTo(bytes);
      assertThat(stalled.requestsLeftHanging()).isEqualTo(1);
    }
  }

  @Test
  void readerMovesOnFromASilentServer() throws IOException {
    byte[] bytes = fresh(100);
    FileContent content = cluster.client().write(bytes, Storage.DURABLE);
    try (StalledServer stalled = new StalledServer();
        BlockClient client = clientPreferring(stalled, "500ms")) {
      assertThat(drain(client.open(content))).isEqualTo(bytes);
      assertThat(stalled.requestsLeftHanging()).isEqualTo(1);
    }
  }

  @Test
  void copiesAreWrittenAtOnceAndAnInterruptEndsTheWrite() throws Exception {
    try (StalledServer stalled = new StalledServer();
        BlockClient client = clientPreferring(stalled, "1h")) {
      byte[] bytes = fresh(100);
      FutureTask<FileContent> write = new FutureTask<>(() -> client.write(bytes, Storage.DURABLE));
      Thread writer = new Thread(write);
      writer.start();
      await().until(() -> cluster.holders("durable", Locator.of(bytes)).size() == 1);

      writer.interrupt();

      assertThatThrownBy(write::get).hasCauseInstanceOf(InterruptedIOException.class);
    }
  }

  @Test
  void blocksKeepMovingWhileTheControllerIsAway() throws IOException {
    BlockClient client = cluster.client("keep.call.patience=1h");
    client.roster();
    cluster.stopController();
    byte[] bytes = fresh(100_000);
    // Meeting this server makes the client want a new roster, which it must not wait for.
    cluster.stop(cluster.order(Locator.of(bytes)).get(0));

    assertThat(drain(client.open(client.write(bytes, Storage.durable(1))))).isEqualTo(bytes);
  }

  @Test
  void serverFetchesFromAClusterThatIsBothHintedAtAndConfigured() throws Exception {
    byte[] bytes = fresh(300_000);
    Locator block = Locator.of(bytes);
    cluster.client().write(bytes, Storage.DURABLE);
    try (BlockCluster other =
        new BlockCluster(
            directory.resolve("other"), 1, "keep.controllers.lab=" + cluster.controller())) {
      Wire wire = other.wire("keep-1");

      assertThat(wire.send("PUT", block).statusCode()).isEqualTo(404);
      Signer theirs = cluster.catalog().signer();
      Locator signed = theirs.signWritten("ann", block);
      String[] asAnn = {BlockProtocol.SOURCE_PASS, theirs.pass(Pass.Rank.USER, "ann").forReading()};
      assertThat(wire.send("PUT", signed + "+K03@unknown", asAnn).statusCode()).isEqualTo(404);
      assertThat(wire.send("PUT", block + "+K03@lab", asAnn).body()).contains("no valid signature");
      assertThat(wire.send("PUT", signed + "+K03@lab", asAnn).body()).isEqualTo(block + "\n");
      assertThat(wire.send("PUT", block + "+K03@lab", asAnn).body())
          .as("now that it is here")
          .contains("no valid signature");
      assertThat(other.file("keep-1", "durable", block)).hasBinaryContent(bytes);
    }
  }

  /** The stalled server's capacity puts it first in every order. */
  private BlockClient clientPreferring(StalledServer stalled, String timeout) {
    Roster roster =
        with(
            cluster.roster(),
            new Server("stalled", stalled.uri(), "127.0.0.1", "/r", Long.MAX_VALUE, 0, ""));
    return new BlockClient(cluster.configuration("keep.blocks.timeout=" + timeout), () -> roster);
  }

  private static Roster with(Roster roster, Server extra) {
    List<Server> servers = new ArrayList<>(roster.servers());
    servers.add(extra);
    return new Roster(
        roster.clusterId(), roster.placement(), roster.copies(), servers, roster.pass());
  }
}
