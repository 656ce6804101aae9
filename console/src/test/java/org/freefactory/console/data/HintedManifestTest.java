package org.freefactory.console.data;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.console.TestConsole;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.Test;

class HintedManifestTest extends TwoClusters {
  @Test
  void maskHasTheServersThatReallyHoldTheBlock() throws IOException {
    Locator block = largeBlock();
    List<Integer> order;
    try (Keep keep = Keep.connect(lab.configuration())) {
      order =
          keep.blocks().roster().order(block.md5()).stream()
              .map(server -> Integer.valueOf(server.id().replace("keep-", "")))
              .toList();
    }
    lab.stopServer(order.get(0));
    try {
      ffAtLab.run("put", folder.path("big"), name).result();
    } finally {
      lab.startServer(order.get(0));
    }

    assertThat(ff.run("manifest", "show", "keep://lab" + name, "--hints").out())
        .isEqualTo(". " + block + "+K06@lab 0:5242880:large.bin\n");
    Files.delete(file(lab, order.get(1), block));
    assertThat(ffAtLab.run("manifest", "show", name, "--as", "far").out()).contains("+K04@far ");
    Files.delete(file(lab, order.get(2), block));
    assertThat(ffAtLab.run("manifest", "show", name, "--as", "far").failure())
        .contains("No good copy of block " + block);
  }

  @Test
  void ownClusterNeedsAName() {
    ff.run("put", folder, name).result();

    assertThat(ff.run("manifest", "show", name, "--hints").misuse()).contains("--as");
    assertThat(ff.run("manifest", "show", name, "--as", "head:7480").failure())
        .contains("unlike 'head:7480'");
    assertThat(
            TestConsole.on(knowing(here, "us", url(here)))
                .run("manifest", "show", name, "--hints")
                .result())
        .contains("+K03@us ");
  }

  @Test
  void fileIsEnoughToReadTheData() throws IOException {
    Path file = published();
    Folder out = new Folder(scratch.resolve("out"));

    ff.run("manifest", "get", file, out).result();

    assertThat(out.contents()).isEqualTo(folder.contents());
    assertThat(ff.run("manifest", "cat", file, "a.txt").result()).isEqualTo("hello");
    assertThat(ff.run("manifest", "cat", file, "z").failure()).contains("Not in the manifest: z");
    assertThat(holders(here, largeBlock())).isEmpty();
  }

  @Test
  void importFetchesTheBlocksHoweverTheFileWasSaved() throws IOException {
    String text = "\uFEFF" + Files.readString(published()).replace("\n", "\r\n");
    Path file = Files.writeString(scratch.resolve("windows.txt"), text, StandardCharsets.UTF_16LE);

    TestConsole.Outcome outcome = ff.run("manifest", "import", file, name);

    assertThat(outcome.result()).isEqualTo(ffAtLab.run("key", name).result());
    assertThat(outcome.err()).contains("is at version 1").doesNotContain("passed through");
    TestConsole alone = TestConsole.on(here.configuration());
    assertThat(fetched(alone, name).contents()).isEqualTo(folder.contents());
    assertThat(ff.run("manifest", "import", file, name).err())
        .contains("0 bytes sent", "is at version 2");
  }

  @Test
  void hintIsNeverAnAddress() throws IOException {
    Path file = published();
    Files.writeString(file, Files.readString(file).replace("@lab", "@localhost"));

    assertThat(ff.run("manifest", "cat", file).failure())
        .contains("the cluster localhost: unknown; set keep.controllers.localhost");
    assertThat(ff.run("manifest", "import", file, name).failure())
        .contains("set keep.controllers.localhost");
    assertThat(ff.run("ls", name).failure()).contains("No such file");
    // Where the blocks are at home, the hint does no harm.
    assertThat(ffAtLab.run("manifest", "cat", file, "a.txt").result()).isEqualTo("hello");
  }

  @Test
  void ownClusterStandsInForOneThatLacksTheBlockButNotForOneThatIsAway() throws IOException {
    ff.run("put", folder, name).result();
    byte[] misled = ff.run("manifest", "show", name, "--as", "lab").bytes();

    assertThat(ff.withInput(misled).run("manifest", "cat", "-", "a.txt").result())
        .isEqualTo("hello");

    Configuration impatient = knowing(here, "lab", url(lab));
    impatient.set("keep.call.patience", "0s");
    // The server that is away could have a lone copy.
    for (int server = 1; server <= 3; server++) {
      lab.stopServer(server);
      try {
        assertThat(ff.withInput(misled).run("manifest", "cat", "-", "a.txt").failure())
            .contains("the cluster lab: No good copy");
      } finally {
        lab.startServer(server);
      }
    }
    lab.stopController();
    try {
      assertThat(TestConsole.on(impatient).withInput(misled).run("manifest", "cat", "-").failure())
          .contains("the cluster lab: Cannot reach a controller");
    } finally {
      lab.startController();
    }
  }

  private Path published() throws IOException {
    ffAtLab.run("put", folder, name).result();
    TestConsole.Outcome shown = ffAtLab.run("manifest", "show", name, "--as", "lab");
    assertThat(shown.result()).contains("+K03@lab");
    return Files.write(scratch.resolve("manifest.txt"), shown.bytes());
  }
}
