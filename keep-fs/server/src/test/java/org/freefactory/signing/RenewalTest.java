package org.freefactory.signing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.freefactory.controller.Probe.assertDenied;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.Permit;
import org.freefactory.blocks.Storage;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Tree;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Signatures last a few seconds here, and each key signs for one. */
class RenewalTest {
  @TempDir Path directory;

  @Test
  void longReadOutlivesItsSignaturesTheirKeysAndTheControllerUntilItsRightIsTaken()
      throws Exception {
    Map<String, String> brief =
        Map.of(
            "keep.signature.life",
            "5s",
            "keep.signature.rotation",
            "1s",
            "keep.silence",
            "2s",
            "keep.blocks.cache",
            "0",
            "keep.blocks.patience",
            "5s");
    try (TestCluster cluster = TestCluster.startWithTokens(directory, 2, brief).addStandby();
        Keep ann = Keep.connect(cluster.configuration("ann"));
        Keep bob = Keep.connect(cluster.configuration("bob"))) {
      ann.mkdirs(ann.home());
      Probe.chmod(ann, "/user/ann", 0755);
      Probe.put(ann, "reads", "f", "first version");
      FileContent written = ann.blocks().write("written long ago".getBytes(UTF_8), Storage.DURABLE);
      Probe.write(ann, "file", "renamed meanwhile");
      Tree version = (Tree) bob.read(ann.resolve("reads"));
      ContentInputStream file = bob.open(ann.resolve("file"));
      Probe.put(ann, "reads", "f", "second version");
      ann.rename(ann.resolve("file"), ann.resolve("moved"));
      Probe.write(ann, "duplicate", "renamed meanwhile");
      for (int opened = 0; opened < 6; opened++) {
        bob.open(ann.resolve("duplicate")).close();
      }
      ann.delete(ann.resolve("duplicate"));

      Set<Integer> keys = new HashSet<>();
      for (int round = 0; round < 2; round++) {
        Permit permit =
            Permit.in(Layouts.blocks(bob.blocks().wallet().present(version)).get(0)).get(0);
        keys.add(permit.key());
        await()
            .atMost(Duration.ofMinutes(1))
            .until(() -> System.currentTimeMillis() > permit.expires());
        cluster.failOver();
        assertThat(bob.blocks().open(version.files().get(0).content())).hasContent("first version");
        file.readFully(0, ByteBuffer.allocate(7));
      }
      assertThat(keys).hasSize(2);
      ann.graft(ann.resolve("late"), written, CreateOptions.NEW);
      bob.graft(bob.resolve("copy"), version.files().get(0).content(), CreateOptions.NEW);

      Probe.chmod(ann, "moved", 0600);
      await()
          .atMost(Duration.ofSeconds(60))
          .pollInSameThread()
          .untilAsserted(() -> assertDenied(() -> file.readFully(0, ByteBuffer.allocate(7))));
    }
  }
}
