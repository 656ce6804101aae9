package org.freefactory.journal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.Storage;
import org.freefactory.controller.Controller;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileOutput;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Version;
import org.freefactory.keep.stored.NameHead;
import org.freefactory.keep.wire.EditId;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.PutMode;
import org.freefactory.keep.wire.PutReply;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.Codec;
import org.freefactory.rpc.UnavailableException;
import org.freefactory.tree.TreeStore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JournalTest {
  private static final int SEAL_EDITS = 300;
  private static final TreePath NAME = TreePath.of("reads");

  private TestCluster cluster;
  private Keep keep;
  private CuratorFramework zooKeeper;

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    cluster =
        TestCluster.start(directory, 2, Map.of("keep.controller.seal.edits", "" + SEAL_EDITS));
    keep = Keep.connect(cluster.configuration());
    zooKeeper =
        CuratorFrameworkFactory.builder()
            .connectString(cluster.zooKeeper().getConnectString())
            .namespace("keep")
            .retryPolicy(new RetryOneTime(100))
            .build();
    zooKeeper.start();
  }

  @AfterEach
  void stop() throws IOException {
    zooKeeper.close();
    keep.close();
    cluster.close();
  }

  @Test
  void sealingDropsTheJournalsHeadAndLosesNothing() throws Exception {
    keep.names().put(NAME, AttributedTree.of(files(600)), null);
    keep.snapshot(NAME, "before");
    keep.rename(NAME.child("f1"), TreePath.of("moved"));
    FileOutput open = keep.create(TreePath.of("open"), CreateOptions.NEW);
    open.write(1);
    open.hflush();
    forceSeal();
    keep.delete(NAME.child("f2"));
    List<String> before = describe(TreePath.ROOT);

    cluster.restartController();

    assertThat(describe(TreePath.ROOT)).isEqualTo(before);
    assertThat(keep.names().versions(NAME)).as("sealing makes no version").hasSize(1);
    assertThat(keep.read(TreePath.parse("reads/.snapshot/before"))).isEqualTo(files(600));
    open.write(2);
    open.close();
    assertThat(keep.open(TreePath.of("open"))).hasBinaryContent(new byte[] {1, 2});
  }

  @Test
  void editSentAgainHasItsFirstResultEvenAfterASealAndARestart() throws Exception {
    PutRequest put =
        new PutRequest(
            new EditId("patient", 1L, 1L),
            "/reads",
            AttributedTree.of(files(1)).encode(),
            null,
            PutMode.VERSION,
            null);
    PutReply success = new PutReply(1, null, false);
    try (Caller caller = Caller.toControllers(cluster.configuration())) {
      assertThat(caller.call(KeepCalls.PUT, put)).isEqualTo(success);
      assertThat(caller.call(KeepCalls.PUT, put)).isEqualTo(success);
      cluster.restartController();
      assertThat(caller.call(KeepCalls.PUT, put)).isEqualTo(success);
      forceSeal();
      cluster.restartController();
      assertThat(caller.call(KeepCalls.PUT, put)).isEqualTo(success);

      caller.call(KeepCalls.EDIT, new EditRequest(new EditId("patient", 2L, 2L), mkdir("/next")));
      keep.delete(NAME);
      assertThatThrownBy(() -> caller.call(KeepCalls.PUT, put)).hasMessageContaining("moved on");
    }
    assertThat(keep.find(NAME)).isEmpty();
  }

  @Test
  void renamesRideOutRestartsOfZooKeeperAndTheController() throws Exception {
    AtomicInteger done = new AtomicInteger();
    List<Callable<Void>> writers = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      TreePath home = TreePath.of("writer" + i);
      keep.mkdirs(home.child("0"));
      writers.add(
          () -> {
            // A rename that applied twice, or was lost, would make itself or the next one fail.
            for (int step = 0; step < 400; step++) {
              keep.rename(home.child("" + step), home.child("" + (step + 1)));
              done.incrementAndGet();
            }
            return null;
          });
    }
    ExecutorService threads = Executors.newCachedThreadPool();
    List<Future<Void>> results = writers.stream().map(threads::submit).toList();
    await().pollInterval(Duration.ofMillis(1)).until(() -> done.get() > 50);
    cluster.zooKeeper().restart();
    int afterZooKeeper = done.get();
    await()
        .pollInterval(Duration.ofMillis(1))
        .atMost(Duration.ofSeconds(30))
        .until(() -> done.get() > afterZooKeeper + 50);
    cluster.restartController();
    for (Future<Void> result : results) {
      result.get();
    }
    threads.shutdown();

    assertThat(keep.list(TreePath.of("writer3")).toList())
        .extracting(entry -> entry.path().name())
        .containsExactly("400");
  }

  @Test
  void editsThatWaitTogetherShareABatch() throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(16);
    AtomicInteger next = new AtomicInteger();
    Callable<Long> mkdir = () -> keep.edit(mkdir("/" + next.incrementAndGet()));
    for (Future<Long> result : threads.invokeAll(Collections.nCopies(SEAL_EDITS - 1, mkdir))) {
      result.get();
    }
    threads.shutdown();

    assertThat(keep.list(TreePath.ROOT).toList()).hasSize(SEAL_EDITS - 1);
    assertThat(batches()).isBetween(1, SEAL_EDITS - 2);
  }

  @Test
  void editTooLargeForZooKeeperIsSpilledIntoBlocks() throws Exception {
    Segment run = keep.blocks().write(new byte[] {7}, Storage.DURABLE).segments().get(0);
    FileContent scattered = FileContent.of(Collections.nCopies(50_000, run));
    keep.graft(TreePath.of("scattered"), scattered, CreateOptions.NEW);

    cluster.restartController();

    assertThat(keep.read(TreePath.of("scattered"))).isEqualTo(scattered);
  }

  @Test
  void nameHasAZnodeThatFollowsItsVersions() throws Exception {
    keep.names().put(NAME, AttributedTree.of(files(1)), null);
    keep.names().put(NAME, AttributedTree.of(files(2)), keep.key(NAME));
    long id = keep.status(NAME).id();
    String znode = "/names/" + id + "/" + id;

    assertThat(Codec.of(NameHead.class).decode(zooKeeper.getData().forPath(znode)))
        .isEqualTo(new NameHead(2, Manifest.keyOf(files(2)).toString()));
    keep.names().delete(NAME);
    await().until(() -> zooKeeper.checkExists().forPath(znode) == null);
  }

  @Test
  void deposedLedgerCannotWrite() throws Exception {
    cluster.stopController();
    Znodes znodes = new Znodes(zooKeeper);
    TreeStore store = new TreeStore(keep.blocks(), new ManifestIndex(znodes));
    ClusterIdentity identity = ClusterIdentity.establish(znodes, "ann");
    try (Ledger deposed = new Ledger(znodes, store, identity, SEAL_EDITS, Duration.ZERO);
        Ledger active = new Ledger(znodes, store, identity, SEAL_EDITS, Duration.ZERO)) {
      assertThatThrownBy(
              () -> deposed.commit(null, "ann", (tree, author) -> Plan.of(mkdir("/late"))))
          .isInstanceOf(UnavailableException.class);
      assertThat(deposed.tree().root().entries()).isEmpty();
      active.commit(null, "ann", (tree, author) -> Plan.of(mkdir("/good")));
    }
    cluster.startController();
    assertThat(keep.list(TreePath.ROOT).toList())
        .extracting(Entry::path)
        .containsExactly(TreePath.of("good"));
  }

  @Test
  void standbyTakesOver() throws Exception {
    keep.names().put(NAME, AttributedTree.of(files(1)), null);
    Configuration configuration = cluster.configuration();
    configuration.set("keep.controller.address", "127.0.0.1:0");
    try (Controller standby = Controller.start(configuration)) {
      configuration.set(
          "keep.controllers", standby.uri() + "," + configuration.get("keep.controllers"));
      try (Keep both = Keep.connect(configuration)) {
        both.mkdirs(TreePath.of("first"));
        cluster.stopController();
        both.rename(TreePath.of("first"), TreePath.of("second"));
        assertThat(both.names().versions(NAME)).extracting(Version::number).containsExactly(1);
      }
    }
    cluster.startController();
  }

  @Test
  void newerFormatIsRefusedByName() throws Exception {
    cluster.stopController();
    zooKeeper.setData().forPath("/cluster", "{\"format\": 2}".getBytes(UTF_8));
    assertThatThrownBy(cluster::startController)
        .hasMessageContaining("has format 2, and this release reads up to 1");
  }

  @Test
  @Tag("slow")
  void longManifestIsStoredInPartsAndFoundByItsKey() throws Exception {
    TreeBuilder builder = new TreeBuilder();
    for (int i = 0; i < 70_000; i++) {
      builder.append(TreePath.of(i + " ".repeat(240)), FileContent.EMPTY);
    }
    Tree tree = builder.build();
    Key key = keep.store(tree);
    assertThat(key).isEqualTo(Manifest.keyOf(tree));
    assertThat(key.locator()).isEmpty();

    cluster.restartController();
    keep.names().set(NAME, KeepPaths.of(key), null);

    assertThat(keep.key(NAME)).isEqualTo(key);
    assertThat(keep.find(NAME.child(69_999 + " ".repeat(240)))).isPresent();
  }

  /** Makes edits until the journal has been sealed and is short again. */
  private void forceSeal() throws Exception {
    for (int i = 0; i < SEAL_EDITS; i++) {
      keep.mkdirs(TreePath.of("filler", "" + i));
    }
    await().until(() -> batches() < 20);
  }

  private int batches() throws Exception {
    return zooKeeper.getChildren().forPath("/journal/0").size();
  }

  private static MakeDirectory mkdir(String path) {
    return new MakeDirectory(path, 0755, true, -1, false);
  }

  private Tree files(int count) throws IOException {
    FileContent pack = keep.blocks().write(new byte[count], Storage.DURABLE);
    TreeBuilder tree = new TreeBuilder();
    for (int i = 0; i < count; i++) {
      tree.append(TreePath.of("f" + i), pack.slice(i, 1));
    }
    return tree.build();
  }

  private List<String> describe(TreePath directory) throws IOException {
    List<String> lines = new ArrayList<>();
    for (Entry entry : keep.list(directory).toList()) {
      lines.add(
          List.of(
                  entry.path(),
                  entry.id(),
                  entry.modified(),
                  entry.size(),
                  entry.etag(),
                  entry.isOpen(),
                  entry.version())
              .toString());
      if (entry.isDirectory()) {
        lines.addAll(describe(entry.path()));
      }
    }
    return lines;
  }
}
