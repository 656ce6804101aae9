package org.freefactory.console.data;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A put replaces only what it was meant to, and finds its faults before it sends anything. */
class SafePutTest extends OnCluster {
  @Test
  void tagAndModeSetDuringTheUploadStay() throws IOException {
    folder.write("fastq/a.fq", "old");
    ff.run("put", folder, name).result();
    folder.write("fastq/a.fq", "new");

    ff.watchingErrors(
            text -> {
              if (text.contains("already stored")) {
                ff.run("tag", name + "/fastq/a.fq", "sample=S1").result();
                try (FileSystem hadoop = hadoop()) {
                  hadoop.setPermission(
                      new org.apache.hadoop.fs.Path(name, "fastq"), new FsPermission("700"));
                } catch (IOException e) {
                  throw new UncheckedIOException(e);
                }
              }
            })
        .run("put", folder, name)
        .result();

    assertThat(ff.run("cat", ff.run("find", name, "sample=S1").result()).out()).isEqualTo("new");
    assertThat(ff.run("ls", name).out()).startsWith("drwx------");
  }

  @Test
  void folderWithoutFilesEmptiesANameOnlyByForce() throws IOException {
    Path file = folder.write("sub/a", "precious");
    ff.run("put", folder, name).result();
    Files.delete(file);

    assertThat(ff.run("put", folder, name).failure()).contains("has 1 file", "--force");
    assertThat(ff.run("put", folder.path("sub"), name + "/sub").failure()).contains("--force");
    assertThat(column("version", "name", "log", name)).containsExactly("1");
    ff.run("put", folder, name, "--force").result();
    assertThat(column("path", "ls", "-R", name)).containsExactly("sub");
  }

  @Test
  void singleFileReplacesSeveralOnlyByForce() throws IOException {
    Path file = folder.write("a", "1");
    folder.write("b", "2");
    ff.run("put", folder, name).result();

    assertThat(ff.run("put", file, name).failure()).contains("has 2 files", "slash", "--force");
    assertThat(column("path", "ls", name)).containsExactly("a", "b");
    ff.run("put", file, name, "--force").result();
    ff.run("put", folder.path("b"), name).result();
    assertThat(column("path", "ls", name)).containsExactly("b");
  }

  @Test
  void subfolderLosesAllOfSeveralFilesOnlyByForce() throws IOException {
    List<Path> gone =
        List.of(
            folder.write("runs/nfs/deep/a", "1"),
            folder.write("runs/nfs/deep/b", "2"),
            folder.write("inbox/last", "3"),
            folder.write("was-a-file", "4"));
    folder.write("runs/stays", "5");
    ff.run("put", folder, name).result();
    for (Path file : gone) {
      Files.delete(file);
    }
    folder.write("was-a-file/new", "6");
    Files.createDirectory(folder.path("was-a-file/empty"));

    assertThat(ff.run("put", folder, name).failure())
        .contains("/runs/nfs, which has 2 files", "--force")
        .hasLineCount(1);
    assertThat(ff.run("cat", name + "/runs").out()).contains("12");
    ff.run("put", folder, name, "--force").result();
    assertThat(ff.run("cat", name + "/runs").out()).isEqualTo("5");
  }

  @Test
  void hiddenFilesDoNotMakeAFolderLookMounted() throws IOException {
    List<Path> gone = List.of(folder.write("nfs/a", "1"), folder.write("nfs/b", "2"));
    Path last = folder.write("c", "3");
    ff.run("put", folder, name).result();
    for (Path file : gone) {
      Files.delete(file);
    }
    folder.write("nfs/.DS_Store", "");
    assertThat(ff.run("put", folder, name).failure()).contains("/nfs, which has 2 files");
    Files.delete(last);
    assertThat(ff.run("put", folder, name).failure()).contains("only hidden files", "3 files");

    ff.run("put", folder, name, "--force").result();
    folder.write(".profile", "4");
    ff.run("put", folder, name).result();
  }

  @Test
  void folderRemovesNothingAfterASlashAndOtherwiseSaysHowToUndoIt() throws IOException {
    Path first = folder.write("a", "1");
    ff.run("put", folder, name + "/").result();
    folder.write("b", "2");
    ff.run("put", folder, name + "/").result();
    Files.delete(first);

    assertThat(ff.run("put", folder, name + "/").failure()).contains("remove 1 file", "slash");
    String notes = ff.run("put", folder, name).err();
    assertThat(notes).contains("This removed 1 file");
    String undo = notes.substring(notes.indexOf("name set")).strip();
    ff.run((Object[]) undo.split(" ", -1)).result();
    assertThat(column("path", "ls", name)).containsExactly("a", "b");
  }

  @Test
  void copyOfAnEarlierFileIsNoMoreOpenThanItIsNow() throws IOException {
    Files.setPosixFilePermissions(
        folder.write("ids", "1"), PosixFilePermissions.fromString("rw-r--r--"));
    ff.run("put", folder, name).result();
    try (FileSystem hadoop = hadoop()) {
      hadoop.setPermission(new org.apache.hadoop.fs.Path(name, "ids"), new FsPermission("640"));
    }
    ff.run("copy", name + "/.snapshot/@1/ids", name + "-copy").result();
    assertThat(ff.run("ls", name + "-copy").out()).startsWith("-rw-r-----");
  }

  @Test
  void collectedFilesStayBehindTheirClosedDirectories() throws IOException {
    folder.write("closed/deep/x", "1");
    Files.setPosixFilePermissions(
        folder.path("closed"), PosixFilePermissions.fromString("rwx------"));
    ff.run("put", folder, name + "/all").result();

    ff.run("find", name + "/all", "name=x", "-o", name + "/found/below").result();
    ff.run("find", name + "/all/closed", "name=x", "-o", name + "/top/closed").result();
    assertThat(ff.run("ls", name + "/found/below").out()).startsWith("drwx------");
    assertThat(ff.run("ls", name + "/top").out()).startsWith("drwx------");
  }

  @Test
  void fileIsAddedAsCpWould() throws IOException {
    ff.run("put", folder.write("a", "1"), name + "/").result();
    ff.run("put", folder.write("b", "2"), name + "/b").result();
    ff.run("put", folder.write("c", "3"), name + "/sub/").result();
    ff.run("put", folder.write("d", "4"), name + "/sub").result();
    ff.run("put", folder.write("e", "5"), name + "/renamed").result();
    String key = ff.run("put", folder.write("a", "6"), name + "/a").result();

    assertThat(column("path", "ls", "-R", name))
        .containsExactly("a", "b", "renamed", "sub", "sub/c", "sub/d");
    assertThat(ff.run("cat", name).out()).isEqualTo("62534");
    assertThat(column("key", "name", "log", name)).hasSize(6).endsWith(key);
    assertThat(ff.run("put", folder.write("sub", "7"), name + "/").failure())
        .contains("a directory is in the way")
        .doesNotContain("sent");
  }

  @Test
  void addedFileLeavesTheTimesAndModesOfTheOthers() throws IOException {
    Path old = folder.write("old", "1");
    Files.setPosixFilePermissions(old, PosixFilePermissions.fromString("rwx------"));
    Files.setLastModifiedTime(old, FileTime.fromMillis(5000));
    ff.run("put", folder, name).result();
    String before = ff.run("ls", name + "/old").result();

    ff.run("put", folder.write("new", "2"), name + "/").result();
    assertThat(ff.run("ls", name + "/old").result()).isEqualTo(before);
  }

  @Test
  void filesAddedAtOnceAllArrive() throws IOException {
    List<Path> files = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      files.add(folder.write("f" + i, "text " + i));
    }
    files.stream()
        .map(
            file ->
                CompletableFuture.runAsync(
                    () -> ff.run("put", file, name + "/").result(),
                    task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);

    assertThat(column("path", "ls", name)).containsExactly("f0", "f1", "f2", "f3");
  }

  @Test
  void plainDirectoryTakesAFileAndStaysPlain() throws IOException {
    ff.run("put", folder.write("a", "1"), name + "/reads").result();
    ff.run("put", folder.write("notes", "first"), name + "/").result();
    Files.setLastModifiedTime(folder.write("notes", "second"), FileTime.fromMillis(5000));
    ff.run("put", folder.path("notes"), name + "/notes").result();

    assertThat(ff.run("cat", name + "/notes").out()).isEqualTo("second");
    assertThat(column("modified", "ls", name + "/notes")).containsExactly("1970-01-01T00:00:05Z");
    assertThat(column("name", "name", "list", name)).containsExactly(name + "/reads");
  }

  @Test
  void allFaultsAreListedBeforeAByteIsSent() throws IOException {
    folder.write("sub/a", "1");
    ff.run("put", folder, name).result();
    ff.run("quota", name, "--files", "4").result();
    ff.run("quota", name + "/sub", "--bytes", "100").result();
    Path large = folder.write("sub/large", Folder.randomBytes(1, 1 << 20));
    folder.write("more", "2");
    Files.createSymbolicLink(folder.path("dangling"), Path.of("nowhere"));
    Files.createSymbolicLink(folder.path("sub/loop"), Path.of(".."));

    try (FileSystem hadoop = hadoop();
        FSDataOutputStream open = hadoop.append(new org.apache.hadoop.fs.Path(name, "sub/a"))) {
      open.flush();
      assertThat(ff.run("put", folder, name).failure())
          .contains(
              "5 faults",
              "leads nowhere",
              "in a loop",
              "is being written",
              "is 4 files",
              "/sub is 100 bytes")
          .hasLineCount(6);
    }
    assertThat(ff.run("put", large, name + "/sub/").failure()).contains("/sub is 100 bytes");
    assertThat(ff.run("put", large).err()).contains("1.0 MiB sent");
  }

  @Test
  void targetThatCannotBeMadeIsRefusedBeforeTheUpload() throws IOException {
    ff.run("put", folder.write("a", "1"), name).result();
    String deep = name + "/d".repeat(TreePath.MAX_DEPTH - 1);

    assertThat(ff.run("put", folder, name + "/a/below").failure())
        .contains("not a directory")
        .doesNotContain("sent");
    assertThat(ff.run("put", folder, name + "/" + "n".repeat(256)).failure())
        .contains("255 bytes")
        .doesNotContain("sent");
    assertThat(ff.run("put", folder, deep).failure())
        .contains("would pass the limit")
        .doesNotContain("sent");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"1965-06-01T12:00:00.5Z", "1969-12-31T23:59:59.9995Z", "2300-01-01T00:00:00.25Z"})
  void distantTimeComesBack(String time) throws Exception {
    Path file = folder.write("sub/scan", "x");
    assertThat(
            new ProcessBuilder("touch", "-d", time, file.toString(), folder.path("sub").toString())
                .start()
                .waitFor())
        .isZero();
    ff.run("put", folder, name).result();
    ff.run("get", name, scratch.resolve("back")).result();

    for (String path : List.of("sub", "sub/scan")) {
      assertThat(second(scratch.resolve("back").resolve(path)))
          .isEqualTo(second(folder.path(path)));
    }
  }

  private static long second(Path path) throws IOException {
    return Files.getLastModifiedTime(path).toInstant().getEpochSecond();
  }

  @Test
  void holesComeBack() throws Exception {
    byte[] bytes = new byte[8 << 20];
    bytes[4095] = 1;
    bytes[3_000_000] = 2;
    Path image = folder.write("image", bytes);
    ff.run("checkpoint", "save", image, name).result();
    Path back = scratch.resolve("back");
    ff.run("checkpoint", "restore", name, back).result();

    assertThat(Files.mismatch(back, image)).isEqualTo(-1);
    String du = new ProcessBuilder("du", "-k", back.toString()).start().inputReader().readLine();
    assertThat(Integer.parseInt(du.split("\\s", -1)[0])).isLessThan(256);
  }
}
