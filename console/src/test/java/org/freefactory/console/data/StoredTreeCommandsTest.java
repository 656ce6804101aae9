package org.freefactory.console.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.console.data.Folder.randomBytes;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.junit.jupiter.api.Test;

/** The commands that work on what is already stored: ls, cat, copy, diff and pack. */
class StoredTreeCommandsTest extends OnCluster {
  private static final int LARGE = 4 << 20;

  @Test
  void listingKeepsEachNameOnOneHarmlessLine() throws IOException {
    folder.write("a\nb\033[2J", "foo");
    folder.write("sub/file", "quux");
    ff.run("put", folder, name).result();

    assertThat(ff.run("ls", "-R", name).result().lines())
        .satisfiesExactly(
            line ->
                assertThat(line).startsWith("-rw").contains(" 3  ").endsWith(" a\\nb\\u001b[2J"),
            line -> assertThat(line).startsWith("drwx").contains(" 4  ").endsWith(" sub/"),
            line -> assertThat(line).endsWith(" sub/file"));
    assertThat(column("path", "ls", "keep://" + name)).containsExactly("a\nb\033[2J", "sub");
    assertThat(column("path", "ls", name + "/sub/file")).containsExactly("file");
  }

  @Test
  void onlyTheHomeDirectoryListsAsEmptyWhenItIsMissing() {
    assertThat(ff.run("ls", "--json").result()).isEqualTo("[ ]");
    assertThat(ff.run("ls", name).failure()).contains("No such file or directory", name);
  }

  @Test
  void catOfADirectoryGivesItsFilesInManifestOrder() throws IOException {
    folder.write("a/inner", "3");
    folder.write("b", "1");
    folder.write("c", "2");
    String key = ff.run("put", folder).result();

    assertThat(ff.run("cat", key).out()).isEqualTo("123");
    assertThat(ff.run("cat", key, key + "/absent").bytes()).isEmpty();
  }

  @Test
  void copyNeedsNoneOfTheBytesAndReplacesNothing() throws IOException {
    byte[] bytes = randomBytes(1, 1000);
    String key = ff.run("put", folder.write("file", bytes), name + "/from").result();
    spoil(bytes);

    ff.run("copy", name + "/from", name + "/to").result();
    ff.run("copy", key + "/file", name + "/single/file").result();

    assertThat(ff.run("key", name + "/to").result()).isEqualTo(key);
    assertThat(ff.run("key", name + "/single").result()).isEqualTo(key);
    assertThat(ff.run("copy", key, name + "/to").failure()).contains("Already exists");
  }

  @Test
  void diffReadsNothingWhereTheManifestsTell() throws IOException {
    byte[] same = randomBytes(2, LARGE);
    byte[] edited = randomBytes(3, LARGE);
    folder.write("same", same);
    folder.write("edited", edited);
    folder.write("gone/deep/file", "foo");
    folder.write("kind", "");
    String before = ff.run("put", folder).result();
    folder.write("edited", randomBytes(4, LARGE));
    Files.move(folder.path("gone"), folder.path("new\n"));
    Files.delete(folder.path("kind"));
    Files.createDirectory(folder.path("kind"));
    String after = ff.run("put", folder).result();
    lose(same);
    lose(edited);

    assertThat(ff.run("diff", before, after).out())
        .isEqualTo(
            """
            changed  edited
            removed  gone/deep/file
            removed  kind
            added    kind/
            added    new\\n/deep/file
            """);
    assertThat(ff.run("diff", before, after + "/same").failure())
        .contains("a file with a directory");
  }

  @Test
  void diffTellsAChangedFileFromItsNeighboursInThePack() throws IOException {
    byte[] bytes = randomBytes(5, 600_000);
    folder.write("a", "foo");
    folder.write("b", bytes);
    folder.write("c", randomBytes(6, 600_000));
    String before = ff.run("put", folder).result();
    bytes[bytes.length - 1]++;
    folder.write("b", bytes);
    String after = ff.run("put", folder).result();

    assertThat(column("path", "diff", before, after)).containsExactly("b");
    assertThat(column("change", "diff", before + "/a", after + "/b")).containsExactly("changed");
    assertThat(ff.run("diff", before + "/c", after + "/c").result()).isEmpty();
  }

  @Test
  void packGivesATreeFromHadoopTheKeyOfPutAndKeepsItsAttributes() throws IOException {
    folder.write("a", "foo");
    folder.write("b", randomBytes(7, LARGE));
    folder.write("c", "bar");
    folder.write("sub/empty", "");
    Files.createDirectory(folder.path("void"));
    String expected = ff.run("put", folder).result();
    Path file = new Path(name, "a");
    try (FileSystem hadoop = hadoop()) {
      hadoop.copyFromLocalFile(new Path(folder.root().toUri()), new Path(name));
      hadoop.setPermission(file, new FsPermission("750"));
      hadoop.setOwner(file, "ada", "lab");
      hadoop.setXAttr(file, "user.sample", "NA12878".getBytes(UTF_8));
      String unpacked = ff.run("key", name).result();
      String listing = ff.run("ls", "-R", name, "--json").result();
      assertThat(unpacked).isNotEqualTo(expected);
      assertThat(ff.run("diff", name, expected).result()).isEmpty();
      assertThat(ff.run("pack", unpacked).result()).isEqualTo(expected);

      assertThat(ff.run("pack", name).result()).isEqualTo(expected);

      assertThat(ff.run("key", name).result()).isEqualTo(expected);
      assertThat(ff.run("ls", "-R", name, "--json").result()).isEqualTo(listing);
      assertThat(hadoop.getXAttr(file, "user.sample")).asString(UTF_8).isEqualTo("NA12878");
      assertThat(column("name", "name", "list", name)).isEmpty();
    }
  }

  @Test
  void packOfAPackedNameReadsNothingAndAddsNoVersion() throws IOException {
    folder.write("a", "packed ");
    folder.write("b", "already");
    String key = ff.run("put", folder, name).result();
    spoil("packed already".getBytes(UTF_8));

    assertThat(ff.run("pack", name).result()).isEqualTo(key);
    assertThat(column("key", "name", "log", name)).containsExactly(key);
  }

  @Test
  void packRewritesAPackThatHasLostAFile() throws IOException {
    folder.write("a", "stays");
    folder.write("b", "goes");
    ff.run("put", folder, name).result();
    try (FileSystem hadoop = hadoop()) {
      hadoop.delete(new Path(name, "b"), false);
    }

    assertThat(ff.run("pack", name).result()).isEqualTo(ff.run("put", folder.path("a")).result());
  }

  @Test
  void packRefusesADirectoryInWhichAFileIsOpen() throws IOException {
    try (FileSystem hadoop = hadoop();
        OutputStream out = hadoop.create(new Path(name, "open"))) {
      out.write('x');

      assertThat(ff.run("pack", name).failure()).contains(name + "/open is being written");
    }
  }
}
