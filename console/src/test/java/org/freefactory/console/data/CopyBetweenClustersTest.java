package org.freefactory.console.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.PrivilegedExceptionAction;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.blocks.Storage;
import org.freefactory.blockserver.Samples;
import org.freefactory.console.TestConsole;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;
import org.freefactory.transfer.Import;
import org.freefactory.transfer.Meter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CopyBetweenClustersTest extends TwoClusters {
  private static final String RELAYED = "passed through this machine";

  @Test
  void commandsReadAndWriteAnotherCluster() throws IOException {
    String uri = "keep://lab" + name;
    TestConsole.Outcome put = ff.run("put", folder, uri);

    assertThat(put.err()).contains(uri + " is at version 1.");
    assertThat(ffAtLab.run("key", name).result()).isEqualTo(put.result());
    assertThat(ff.run("key", uri).result()).isEqualTo(put.result());
    assertThat(ff.run("pack", uri).result()).isEqualTo(put.result());
    assertThat(ff.run("name", "log", uri).result()).contains(put.result());
    assertThat(ff.run("ls", uri).result()).contains("a.txt");
    assertThat(fetched(ff, uri).contents()).isEqualTo(folder.contents());
    assertThat(holders(here, largeBlock())).isEmpty();

    folder.write("a.txt", "HELLO");
    ff.run("put", folder, name).result();
    assertThat(ff.run("cat", uri + "/a.txt", name + "/a.txt", uri + "/a.txt").result())
        .isEqualTo("helloHELLOhello");
    assertThat(ff.run("diff", uri, name).result()).isEqualTo("changed  a.txt");
    assertThat(ff.run("diff", name, uri).result()).isEqualTo("changed  a.txt");

    ff.run("name", "delete", uri).result();
    assertThat(ff.run("ls", uri).failure()).contains(uri);
    assertThat(ff.run("ls", "keep://reads/x").failure())
        .contains("set keep.controllers.reads", "three slashes");
  }

  @Test
  void pullGoesFromServerToServerAndKeepsKeyTimesAndModes() throws IOException {
    Files.setPosixFilePermissions(
        folder.path("a.txt"), PosixFilePermissions.fromString("rwx------"));
    String key = ffAtLab.run("put", folder, name).result();

    TestConsole.Outcome copy = ff.run("copy", "keep://lab" + name, name);

    assertThat(copy.result()).isEmpty();
    assertThat(copy.err()).contains("5.1 MiB sent, 0 bytes already").doesNotContain(RELAYED);
    assertThat(scratch.resolve("cache")).doesNotExist();
    assertThat(ff.run("key", name).result()).isEqualTo(key);
    assertThat(holders(here, largeBlock())).hasSize(2);
    assertThat(ff.run("manifest", "show", name).result()).doesNotContain("+K");
    Folder out = fetched(ff, name);
    assertThat(out.contents()).isEqualTo(folder.contents());
    assertThat(out.timesAndExecuteBits()).isEqualTo(folder.timesAndExecuteBits());
  }

  @Test
  void pushMovesNoByteThroughTheClientAndSendsOnlyWhatIsMissing() throws IOException {
    ffAtLab.run("put", folder, name).result();
    ff.run("put", folder.path("big")).result();

    try (Keep source = Keep.connect(lab.configuration());
        Keep target = Keep.connect("here", knowing(lab, "here", url(here)))) {
      Tree tree = (Tree) source.read(source.resolve(name));
      Import push = new Import(source.blocks(), target.blocks(), Storage.DURABLE, Meter.NONE);

      assertThat(push.fetch(tree)).isEqualTo(new Import.Result(tree, 5 << 20, 103_005, 0, 0, 0));
      assertThat(source.blocks().traffic().fetched()).isZero();
      assertThat(target.blocks().traffic().sent()).isZero();
    }
  }

  @Test
  void serversThatDoNotKnowTheSourceGetTheBytesFromTheClient() throws IOException {
    String key = ff.run("put", folder, name).result();

    assertThat(ff.run("copy", name, "keep://lab" + name).err())
        .contains("5.1 MiB " + RELAYED, "keep.controllers.NAME");

    assertThat(ffAtLab.run("key", name).result()).isEqualTo(key);
    assertThat(fetched(ffAtLab, name).contents()).isEqualTo(folder.contents());
  }

  @Test
  void interruptedCopyResumes() throws IOException {
    String key = ffAtLab.run("put", folder, name).result();
    try (Keep source = Keep.connect(lab.configuration());
        Keep target = Keep.connect(here.configuration())) {
      Tree tree = (Tree) source.read(source.resolve(name));
      Meter interrupting =
          (done, total) -> {
            if (done >= 5 << 20) {
              throw new IllegalStateException("Ctrl-C");
            }
          };
      Import first = new Import(source.blocks(), target.blocks(), Storage.DURABLE, interrupting);
      assertThatThrownBy(() -> first.fetch(tree)).hasMessageContaining("Ctrl-C");
    }

    assertThat(ff.run("copy", "keep://lab/" + key, name).err())
        .containsPattern("5\\.[01] MiB already stored");
    assertThat(fetched(ff, name).contents()).isEqualTo(folder.contents());
  }

  @Test
  void rottedCopiesOnBothSidesAreNotPassedOn() throws IOException {
    ffAtLab.run("put", folder, name).result();
    ff.run("put", folder.path("big")).result();
    Locator block = largeBlock();
    Samples.flipByte(file(lab, holders(lab, block).get(0), block), 9);
    for (int server : holders(here, block)) {
      Samples.flipByte(file(here, server, block), 9);
    }

    assertThat(ff.run("copy", "keep://lab" + name, name).err()).doesNotContain("collision");

    assertThat(holders(here, block))
        .hasSize(2)
        .allSatisfy(
            server ->
                assertThat(file(here, server, block))
                    .hasSameBinaryContentAs(folder.path("big/large.bin")));
  }

  @Test
  void lostBlockOrTakenTargetFailsAndMakesNothing() throws IOException {
    ffAtLab.run("put", folder, name).result();
    Locator block = largeBlock();
    ff.run("put", folder.path("a.txt"), name + "-taken").result();

    assertThat(ff.run("copy", "keep://lab" + name, name + "-taken").failure())
        .contains("Already exists: keep://" + name + "-taken");
    assertThat(holders(here, block)).isEmpty();

    for (int server : holders(lab, block)) {
      Files.delete(file(lab, server, block));
    }
    assertThat(ff.run("copy", "keep://lab" + name, name).failure())
        .contains("No good copy of block " + block);
    assertThat(ff.run("ls", name).failure()).contains("No such file");
  }

  @Test
  void userWhoMayReadPartOfAPackCopiesAndIsToldOfJustThat() throws Exception {
    ffAtLab.run("put", folder, name).result();
    PrivilegedExceptionAction<TestConsole.Outcome> copy =
        () -> ff.run("copy", "keep://lab" + name + "/a.txt", "/user/ann/greeting");

    assertThat(UserGroupInformation.createRemoteUser("ann").doAs(copy).err())
        .contains("5 bytes sent, 0 bytes already stored", "copied into new blocks");
    assertThat(ff.run("cat", "/user/ann/greeting").result()).isEqualTo("hello");
  }

  @Test
  void oneFileIsCopiedBetweenClustersAndInsideTheOther() {
    ffAtLab.run("put", folder, name).result();

    ff.run("copy", "keep://lab" + name + "/a.txt", name + "/greeting").result();
    ff.run("copy", "keep://lab" + name + "/a.txt", "keep://lab" + name + "-again").result();

    assertThat(ff.run("cat", name + "/greeting").result()).isEqualTo("hello");
    assertThat(ffAtLab.run("cat", name + "-again").result()).isEqualTo("hello");
  }

  @ParameterizedTest
  @ValueSource(ints = {200, 300_000})
  void twinsBothSurviveACopyInEitherDirection(int size) throws IOException {
    Samples.Twins twins = Samples.twins(size);
    String own = name + size;
    ff.run("put", folder.write("ours/twin", twins.first()), own).result();
    Path theirs = Files.write(scratch.resolve("twin"), twins.second());
    String key = ffAtLab.run("put", theirs, own).result();
    assertThat(ff.run("key", own).result()).isEqualTo(key);

    assertThat(ff.run("copy", "keep://lab" + own, own + "-copy").err())
        .contains("MD5 collision", "not " + key);
    assertThat(ff.run("copy", own, "keep://lab" + own + "-copy").err()).contains("MD5 collision");

    assertThat(ff.run("cat", own).bytes()).isEqualTo(twins.first());
    assertThat(ff.run("cat", own + "-copy").bytes()).isEqualTo(twins.second());
    assertThat(ffAtLab.run("cat", own).bytes()).isEqualTo(twins.second());
    assertThat(ffAtLab.run("cat", own + "-copy").bytes()).isEqualTo(twins.first());
  }
}
