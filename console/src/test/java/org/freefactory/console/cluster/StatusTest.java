package org.freefactory.console.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.freefactory.controller.TestCluster;
import org.freefactory.local.ConfigurationDirectory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StatusTest {
  @Test
  void lostTreeIsToldOfThoughTheServersAreLive(@TempDir Path directory) throws Exception {
    try (TestCluster cluster = TestCluster.start(directory.resolve("cluster"), 1);
        CuratorFramework zooKeeper =
            CuratorFrameworkFactory.newClient(
                cluster.zooKeeper().getConnectString(), new RetryOneTime(0))) {
      assertThat(notes(cluster, directory)).isEmpty();

      cluster.stopServer(1);
      cluster.stopController();
      zooKeeper.start();
      for (String child : zooKeeper.getChildren().forPath("/")) {
        if (!child.equals("zookeeper")) {
          zooKeeper.delete().deletingChildrenIfNeeded().forPath("/" + child);
        }
      }
      cluster.startController();
      cluster.startServer(1);

      await()
          .untilAsserted(
              () ->
                  assertThat(notes(cluster, directory))
                      .singleElement()
                      .asString()
                      .contains("ff name import"));
    }
  }

  private static List<String> notes(TestCluster cluster, Path directory) throws IOException {
    try (OutputStream out = Files.newOutputStream(directory.resolve("core-site.xml"))) {
      cluster.configuration().writeXml(out);
    }
    List<String> notes = new ArrayList<>();
    assertThat(Status.of(new ConfigurationDirectory(directory), notes::add).servers()).hasSize(1);
    return notes;
  }
}
