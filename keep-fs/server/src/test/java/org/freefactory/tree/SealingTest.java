package org.freefactory.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.freefactory.controller.TestCluster;
import org.freefactory.journal.ManifestIndex;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SealingTest {
  private TestCluster cluster;
  private Keep keep;
  private CuratorFramework zooKeeper;
  private TreeStore store;
  private Namespace tree = Namespace.empty("ann", 0);

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    cluster =
        TestCluster.start(
            directory, 1, Map.of("keep.blocks.patience", "500ms", "keep.blocks.cache", "0"));
    keep = Keep.connect(cluster.configuration());
    zooKeeper =
        CuratorFrameworkFactory.newClient(
            cluster.zooKeeper().getConnectString(), new RetryOneTime(1));
    zooKeeper.start();
    store = new TreeStore(keep.blocks(), new ManifestIndex(new Znodes(zooKeeper)));
    for (int i = 0; i < 20_000; i++) {
      create("/data/d" + i % 20 + "/f" + i);
    }
  }

  @AfterEach
  void stop() throws IOException {
    zooKeeper.close();
    keep.close();
    cluster.close();
  }

  @Test
  void sealWritesOnlyThePiecesThatChanged() throws IOException {
    assertThat(store.seal(tree.root()).written()).isEqualTo(1 + 20 + 20_000);

    create("/data/d7/new");
    apply(new Rename("/data/d8", "/data/renamed", WhenTaken.FAIL, false));
    TreeStore.Sealed sealed = store.seal(tree.root());

    assertThat(sealed.written()).isEqualTo(1 + 20 + 1001);
    Directory read = store.unseal(sealed.root());
    assertThat(read.contents().tree()).isEqualTo(tree.root().contents().tree());
    TreePath moved = TreePath.parse("data/renamed/f8");
    assertThat(new Namespace(read, 0).find(moved)).isNotNull().isEqualTo(tree.find(moved));
  }

  @Test
  void graftedTreeIsNotReadUntilSomeoneLooksInside() throws IOException {
    Graft graft =
        new Graft(
            "/copy",
            store.freeze(tree.directory(TreePath.of("data"))),
            "/copy",
            List.of(),
            List.of());
    cluster.stopServer(1);

    apply(graft);
    apply(new Rename("/copy", "/moved", WhenTaken.FAIL, false));

    Directory moved = tree.directory(TreePath.of("moved"));
    assertThat(moved.totals().files()).isEqualTo(20_000);
    assertThat(moved.contents().key())
        .isEqualTo(tree.directory(TreePath.of("data")).contents().key());
    assertThatThrownBy(moved::entries)
        .hasMessageContaining("Cannot read the directory with the key");
    cluster.startServer(1);
    assertThat(moved.entries()).hasSize(20);
  }

  private void create(String path) throws IOException {
    apply(new Create(path, 0644, true, false, 1, 1L, List.of(), null, -1, null));
  }

  private void apply(Object change) throws IOException {
    tree = new Edits(store).apply(tree, new Author("ann", 1), change).next();
  }
}
