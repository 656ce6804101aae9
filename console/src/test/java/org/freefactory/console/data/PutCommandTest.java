package org.freefactory.console.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.console.data.Folder.randomBytes;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.StandardProtocolFamily;
import java.net.URI;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class PutCommandTest extends OnCluster {
  private static final int MIB = 1 << 20;

  @Test
  void keyIsThatOfThePackedManifest() throws IOException {
    byte[] large = randomBytes(1, 4 * MIB);
    folder.write("a", "foo");
    folder.write("b large", large);
    folder.write("c", "bar");
    folder.write("sub/empty", "");
    Files.createDirectory(folder.path("void"));
    String manifest =
        """
        . 3858f62230ac3c915f300c664312c63f+6 %s 0:3:a 6:4194304:b\\040large 3:3:c
        ./sub d41d8cd98f00b204e9800998ecf8427e+0 0:0:empty
        ./void d41d8cd98f00b204e9800998ecf8427e+0 0:0:\\056
        """
            .formatted(Locator.of(large));

    Outcome put = ff.run("put", folder);

    assertThat(put.result()).isEqualTo(Locator.of(manifest.getBytes(UTF_8)).toString());
    assertThat(put.err()).contains("4 files, 4.0 MiB", "lasts only for the grace period");
    assertThat(ff.run("manifest", "show", put.result()).out()).isEqualTo(manifest);
    assertThat(ff.run("put", folder, name).err()).doesNotContain("grace");
    assertThat(ff.run("key", name).result()).isEqualTo(put.result());
  }

  @Test
  void singleFileIsAFolderWithOnlyThatFile() throws IOException {
    Path file = folder.write("only.txt", "foo");

    assertThat(ff.run("put", file).result()).isEqualTo(ff.run("put", folder).result());
  }

  @Test
  void emptyFolderHasTheEmptyKey() throws IOException {
    assertThat(ff.run("put", folder, name).result()).isEqualTo(Locator.EMPTY.toString());
    assertThat(column("path", "ls", name)).isEmpty();
  }

  @Test
  void secondPutSendsOnlyWhatIsMissing() throws IOException {
    ff.run("put", folder.write("first", randomBytes(2, 5 * MIB))).result();
    folder.write("second", randomBytes(3, 4 * MIB));

    assertThat(ff.run("put", folder).err()).contains("4.0 MiB sent, 5.0 MiB already stored");
  }

  @Test
  void linksAreFollowed() throws IOException {
    folder.write("real/file", "foo");
    Files.createSymbolicLink(folder.path("to-directory"), Path.of("real"));
    Files.createSymbolicLink(folder.path("to-file"), Path.of("real/file"));

    String key = ff.run("put", folder).result();

    assertThat(ff.run("cat", key + "/to-file", key + "/to-directory/file").out())
        .isEqualTo("foofoo");
  }

  @Test
  void nameThatMovesDuringTheUploadIsLeftAlone() throws IOException {
    ff.run("put", folder.write("first", "1"), name).result();
    Path theirs = folder.write("theirs", "2");

    String error =
        ff.watchingErrors(
                text -> {
                  if (text.contains("already stored")) {
                    ff.run("put", theirs, name).result();
                  }
                })
            .run("put", folder.write("mine", "3"), name)
            .failure();

    assertThat(error).contains("now has the key " + ff.run("key", name).result());
    assertThat(error)
        .contains("Your files have the key " + ff.run("put", folder.path("mine")).result());
    assertThat(column("path", "ls", name)).containsExactly("theirs");
  }

  @Test
  void danglingLinkIsNamed() throws IOException {
    assertRefused(link("dangling", "nowhere"), "leads nowhere");
  }

  @Test
  void linkToItselfIsNamed() throws IOException {
    assertRefused(link("self", "self"), "symbolic link");
  }

  @Test
  void linkToADirectoryAboveTheFolderIsNamed() throws IOException {
    assertRefused(link("up", ".."), "in a loop");
  }

  @Test
  void namedPipeIsNamedAndNotOpened() throws Exception {
    Path pipe = folder.path("pipe");
    assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor()).isZero();
    assertRefused(pipe, "it is a named pipe");
  }

  @Test
  void socketIsNamed() throws IOException {
    try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      server.bind(UnixDomainSocketAddress.of(folder.path("socket")));
      assertRefused(folder.path("socket"), "it is a socket");
    }
  }

  @Test
  void unreadableFileIsNamed() throws IOException {
    Path secret = Files.setPosixFilePermissions(folder.write("secret", "x"), Set.of());
    assumeFalse(Files.isReadable(secret), "The superuser can read anything");
    assertRefused(secret, "permission denied");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void fileThatFailsToReadIsNamed() throws IOException {
    assertRefused(link("failing", "/proc/self/mem"), "Input/output error");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void nameThatIsNotUtf8IsShownByItsBytes() throws IOException {
    Files.createFile(Path.of(URI.create(folder.root().toUri() + "caf%e9%0a")));
    assertRefused(folder + "/caf\\xe9\\n", "its name is not UTF-8");
  }

  @Test
  void missingOrEmptyArgumentsAreRefused() {
    assertThat(ff.run("put", folder.path("absent")).failure()).contains("absent: no such file");
    assertThat(ff.run("put", "").misuse()).contains("it is empty");
    assertThat(ff.run("put", folder, Locator.EMPTY).failure()).contains("keys are read-only");
  }

  @Test
  @Tag("slow")
  void sparseFileOver4GibKeepsItsEnd() throws IOException {
    long start = (4L << 30) - 3;
    try (RandomAccessFile file = new RandomAccessFile(folder.path("huge").toFile(), "rw")) {
      file.seek(start);
      file.writeBytes("foobar");
    }

    ff.run("put", folder, name).result();

    assertThat(column("size", "ls", name)).containsExactly("4294967299");
    try (FileSystem hadoop = hadoop();
        FSDataInputStream in = hadoop.open(new org.apache.hadoop.fs.Path(name, "huge"))) {
      in.seek(start);
      assertThat(in).hasContent("foobar");
    }
  }

  @Test
  void fileOver64MibIsCutThere() throws IOException {
    byte[] bytes = randomBytes(4, 64 * MIB + 1);
    List<Locator> blocks =
        List.of(
            Locator.of(Arrays.copyOf(bytes, 64 * MIB)), Locator.of(new byte[] {bytes[64 * MIB]}));

    String key = ff.run("put", folder.write("f", bytes)).result();

    assertThat(ff.run("manifest", "show", key).result())
        .isEqualTo(". %s %s 0:67108865:f", blocks.toArray());
    ff.run("get", key, scratch.resolve("back")).result();
    assertThat(Files.mismatch(scratch.resolve("back/f"), folder.path("f"))).isEqualTo(-1);
  }

  @Test
  void putBelowANameTellsOfThatName() throws IOException {
    folder.write("a", "foo");
    ff.run("put", folder, name + "/reads").result();
    assertThat(ff.run("put", folder, name + "/reads/more").err())
        .contains("/reads is at version 2.");
  }

  @Test
  void pathThatCannotBeANameIsRefusedBeforeTheUpload() throws IOException {
    folder.write("a", "foo");
    ff.run("put", folder, name + "/reads").result();
    assertThat(ff.run("put", folder, name).err())
        .contains("Names do not nest")
        .doesNotContain("sent");
    assertThat(ff.run("put", folder, name + "/reads/a").err()).contains("a file is in the way");
    assertThat(ff.run("put", folder, "/").err()).contains("below the root").doesNotContain("sent");
  }

  private Path link(String from, String to) throws IOException {
    return Files.createSymbolicLink(folder.path(from), Path.of(to));
  }

  private void assertRefused(Object culprit, String reason) throws IOException {
    String key = ff.run("put", folder.write("good", "foo"), name).result();

    assertThat(ff.run("put", folder, name).failure())
        .contains("Cannot read " + culprit + ": ", reason)
        .hasLineCount(1);
    assertThat(column("key", "name", "log", name)).containsExactly(key);
  }
}
