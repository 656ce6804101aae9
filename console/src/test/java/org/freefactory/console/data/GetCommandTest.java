package org.freefactory.console.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.console.data.Folder.randomBytes;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.fs.FileSystem;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class GetCommandTest extends OnCluster {
  private static final FileTime LONG_AGO = FileTime.fromMillis(1_000_000_000_123L);
  private static final List<String> NAMES =
      List.of(
          "with space",
          " ",
          "a:b",
          "back\\slash",
          "\\056",
          "new\nline",
          "50%20",
          "#1",
          "-rf",
          "*?",
          "é",
          "e\u0301",
          "😀",
          "\uFFFD",
          "n".repeat(255),
          "€".repeat(85));

  private Folder target;

  @BeforeEach
  void makeTarget() throws IOException {
    target = new Folder(Files.createDirectory(scratch.resolve("target")));
  }

  @Test
  void folderAsPeopleHaveThemComesBackTheSame() throws IOException {
    for (String odd : NAMES) {
      folder.write(odd + "/" + odd, odd);
    }
    folder.write("empty", "");
    Files.setLastModifiedTime(Files.createDirectories(folder.path("void/inner")), LONG_AGO);
    Path script = Files.setLastModifiedTime(folder.write("run.sh", "exit"), LONG_AGO);
    Files.setPosixFilePermissions(script, PosixFilePermissions.fromString("r-xr-xr-x"));
    Folder byName = new Folder(scratch.resolve("new/parents"));

    String key = ff.run("put", folder, name).result();
    ff.run("get", name, byName).result();
    ff.run("get", key, target).result();

    assertThat(byName.contents()).isEqualTo(folder.contents()).isEqualTo(target.contents());
    assertThat(byName.timesAndExecuteBits()).isEqualTo(folder.timesAndExecuteBits());
    assertThat(ff.run("put", target).result()).isEqualTo(key);
    assertThat(column("path", "ls", name)).containsAll(NAMES);
  }

  @Test
  void oneFileGoesIntoADirectoryOrUnderANewName() throws IOException {
    Files.setLastModifiedTime(folder.write("file", "foo"), LONG_AGO);
    ff.run("put", folder, name).result();

    ff.run("get", name + "/file", target).result();
    ff.run("get", name + "/file", target + "/renamed").result();
    ff.run("get", name + "/file", target + "/made/").result();

    assertThat(target.contents()).containsOnlyKeys("", "file", "renamed", "made/", "made/file");
    assertThat(target.path("renamed")).hasContent("foo");
    assertThat(Files.getLastModifiedTime(target.path("renamed"))).isEqualTo(LONG_AGO);
  }

  @Test
  void fileInTheWayStopsEverythingUnlessForced() throws IOException {
    folder.write("a/first", "foo");
    folder.write("z", "theirs");
    String key = ff.run("put", folder).result();
    Path mine = target.write("z", "mine");

    assertThat(ff.run("get", key, target).failure())
        .contains(mine + ": it already exists", "--force");
    assertThat(target.contents()).containsOnlyKeys("", "z");
    assertThat(mine).hasContent("mine");

    ff.run("get", "--force", key, target).result();
    assertThat(target.contents()).isEqualTo(folder.contents());
  }

  @Test
  void linkWhereADirectoryGoesIsNeverFollowed() throws IOException {
    folder.write("sub/file", "foo");
    Path outside = Files.createDirectory(scratch.resolve("outside"));
    Path link = Files.createSymbolicLink(target.path("sub"), outside);

    assertThat(ff.run("get", "--force", ff.run("put", folder).result(), target).failure())
        .contains(link + ": a symbolic link is where this directory would go");
    assertThat(outside).isEmptyDirectory();
  }

  @Test
  void linkWhereAFileGoesIsReplacedAndNotWrittenThrough() throws IOException {
    folder.write("dangling", "foo");
    folder.write("linked", "bar");
    String key = ff.run("put", folder).result();
    Path outside = Files.writeString(scratch.resolve("outside"), "precious");
    Files.createSymbolicLink(target.path("dangling"), scratch.resolve("absent"));
    Files.createSymbolicLink(target.path("linked"), outside);

    assertThat(ff.run("get", key, target).failure()).contains("dangling: it already exists");
    ff.run("get", "--force", key, target).result();

    assertThat(target.contents()).isEqualTo(folder.contents());
    assertThat(outside).hasContent("precious");
    assertThat(scratch.resolve("absent")).doesNotExist();
  }

  @Test
  void linkThatIsGivenAsTheFileIsLeftAlone() throws IOException {
    String key = ff.run("put", folder.write("file", "foo")).result();
    Path link = Files.createSymbolicLink(target.path("link"), target.write("real", "mine"));

    assertThat(ff.run("get", "-f", key + "/file", link).failure()).contains("a symbolic link");
    assertThat(link).isSymbolicLink().hasContent("mine");
  }

  @Test
  void forceReplacesNeitherDirectoriesNorPipes() throws Exception {
    String key = ff.run("put", folder.write("file", "foo")).result();
    target.write("file/inside", "mine");
    Path pipe = target.path("pipe");
    assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor()).isZero();

    assertThat(ff.run("get", "-f", key, target).failure()).contains("a directory is where");
    assertThat(ff.run("get", "-f", key + "/file", pipe).failure()).contains("pipe or socket");
  }

  @Test
  void nameThatNoDiskTakesIsRefusedBeforeWriting() throws IOException {
    try (FileSystem hadoop = hadoop()) {
      hadoop.mkdirs(new org.apache.hadoop.fs.Path(name, "a"));
      hadoop.create(new org.apache.hadoop.fs.Path(name, "zero\0byte")).close();
    }

    assertThat(ff.run("get", name, target).failure()).contains("unlike zero\\u0000byte");
    assertThat(target.root()).isEmptyDirectory();
  }

  @Test
  void damageAnywhereInABlockIsFoundAndLeavesNoFile() throws IOException {
    byte[] pack = randomBytes(1, 1 << 20);
    folder.write("a", Arrays.copyOf(pack, 10));
    folder.write("b", Arrays.copyOfRange(pack, 10, pack.length));
    String key = ff.run("put", folder).result();
    for (Path copy : copiesOf(pack)) {
      try (RandomAccessFile file = new RandomAccessFile(copy.toFile(), "rw")) {
        file.seek(pack.length - 1);
        file.write(~pack[pack.length - 1]);
      }
    }

    assertThat(ff.run("cat", key + "/a").bytes()).isEqualTo(Arrays.copyOf(pack, 10));
    assertThat(ff.run("get", key + "/a", target).failure())
        .contains("Cannot fetch " + target.path("a"));
    assertThat(target.root()).isEmptyDirectory();
  }
}
