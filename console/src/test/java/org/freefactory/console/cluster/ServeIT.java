package org.freefactory.console.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.Storage;
import org.freefactory.blockserver.Samples;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.TestProcess;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.local.OtherAccount;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class ServeIT {
  private static final Duration LONG = Duration.ofMinutes(2);

  @TempDir private Path directory;

  @Test
  void serversStartedByHandMakeTheClusterOfHadoopConfDir() throws Exception {
    TestInstallation ff = new TestInstallation(directory);
    Object[] serveZooKeeper = {
      "serve", "zookeeper", "-Dff.zookeeper.directory=zk", "-Dff.zookeeper.address=127.0.0.1:0"
    };
    try (TestProcess zooKeeper = ff.start(serveZooKeeper);
        TestProcess controller =
            ff.start(
                "serve",
                "controller",
                "-Dkeep.zookeeper=" + address(zooKeeper),
                "-Dkeep.controller.address=127.0.0.1:0",
                "-Dkeep.copies=1")) {
      ff.export("HADOOP_CONF_DIR", siteWith(address(controller)));
      try (TestProcess keep = ff.start("serve", "keep", "-D", "keep.server.volumes=disk")) {
        String server = address(keep);
        JsonNode status =
            await().atMost(LONG).until(ff::status, now -> !now.get("servers").isEmpty());

        assertThat(status.get("controller").asText()).isEqualTo(address(controller));
        assertThat(status.at("/servers/0").asText()).isEqualTo(server);
        ff.shell("echo hello | \"$0\" hadoop fs -put - keep:///a").result();
        assertThat(ff.run("hadoop", "fs", "-cat", "keep:///a").result()).isEqualTo("hello");
        assertThat(ff.run(serveZooKeeper).failure()).contains("Another ZooKeeper is using");
        for (String address : List.of(server, address(controller), "//" + address(zooKeeper))) {
          assertAnswersOnlyItsOwner(ff, URI.create(address).getPort());
        }
      }
      assertThat(ff.status().get("absent")).singleElement().hasToString("\"stopped\"");
    }
    assertThat(ff.run("status").failure()).contains("Cannot reach", "keep.controllers");
    assertThat(ff.home()).doesNotExist();
  }

  @Test
  void anyMachineLendsADiskWithoutConfiguration() throws Exception {
    TestInstallation lender = new TestInstallation(Files.createDirectory(directory.resolve("ann")));
    TestInstallation admin = new TestInstallation(directory);
    try (TestCluster cluster = TestCluster.start(directory.resolve("cluster"), 1);
        Keep keep = Keep.connect(cluster.configuration())) {
      String controller = cluster.configuration().get("keep.controllers");
      admin.export("HADOOP_CONF_DIR", siteWith(controller));
      try (TestProcess lent =
          lender.start(
              "serve",
              "keep",
              "--controller",
              controller,
              "--dir",
              "my disk",
              "--limit",
              "3M",
              "--reserve",
              "1M")) {
        String url = address(lent);
        keep.blocks().write(Samples.fresh(2 << 20), Storage.durable(2));
        assertThatThrownBy(() -> keep.blocks().write(Samples.fresh(1 << 20), Storage.durable(2)))
            .hasMessageContaining("full: no room");

        JsonNode row =
            await()
                .atMost(LONG)
                .until(
                    () -> admin.status().at("/catalog/1"),
                    now -> now.get("used").asLong() == 2 << 20);
        assertThat(row.get("url").asText()).isEqualTo(url);
        assertThat(row.get("borrowed").asBoolean()).isTrue();
        assertThat(row.get("capacity").asLong()).isEqualTo(3 << 20);
        assertThat(row.get("owner").asText()).isEqualTo(System.getProperty("user.name"));
      }
      assertThat(admin.run("status").result()).containsPattern("borrowed .* stopped");
      assertThat(lender.home()).doesNotExist();
    }
  }

  private static void assertAnswersOnlyItsOwner(TestInstallation ff, int port) throws Exception {
    // ZooKeeper knows the first word, and the others reply with an error.
    String call =
        "timeout 20 bash -c 'exec 3<>/dev/tcp/127.0.0.1/%d && echo connected;".formatted(port)
            + " printf \"srvr / HTTP/1.0\\r\\n\\r\\n\" >&3; cat <&3' | tr -cd ' -~'";
    assertThat(ff.shell(call).out()).matches("connected.+");
    if (OtherAccount.isAvailable()) {
      assertThat(OtherAccount.output(ff, call)).isEqualTo("connected");
    }
  }

  private static String address(TestProcess server) {
    return await().atMost(LONG).until(server::out, out -> out.endsWith("\n")).strip();
  }

  private Path siteWith(String controller) throws Exception {
    Path sites = Files.createDirectory(directory.resolve("hadoop"));
    Configuration site = new Configuration(false);
    site.set("keep.controllers", controller);
    try (OutputStream out = Files.newOutputStream(sites.resolve("core-site.xml"))) {
      site.writeXml(out);
    }
    return sites;
  }
}
