package org.freefactory.console.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CheckpointCommandTest extends OnCluster {
  @Test
  void anyVersionComesBackAndIsAnOrdinaryCollection() throws IOException {
    byte[] image = Folder.randomBytes(1, 1 << 20);
    Path file = folder.write("state.bin", image);
    assertThat(ff.run("checkpoint", "save", file, name, "--chunks", "fixed").result())
        .isEqualTo("1");
    byte[] changed = image.clone();
    changed[5000]++;
    folder.write("state.bin", changed);
    assertThat(ff.run("checkpoint", "save", file, name, "--chunks", "fixed").result())
        .isEqualTo("2");

    assertThat(column("newBytes", "checkpoint", "list", name)).containsExactly("1048576", "4096");
    assertThat(ff.run("cat", name).bytes()).isEqualTo(changed);
    assertThat(ff.run("checkpoint", "restore", name, "-").bytes()).isEqualTo(changed);
    assertThat(ff.run("checkpoint", "restore", name, file, "--version", 1).failure())
        .contains("--force");
    ff.run("checkpoint", "restore", name, file, "--version", 1, "--force").result();
    assertThat(file).hasBinaryContent(image);
    assertThat(ff.run("checkpoint", "restore", name, "-", "--version", 3).failure())
        .contains("version 3");
  }

  @Test
  void directoryComesBackWithItsEmptyPartsAndTimes() throws IOException {
    folder.write("a/b é.txt", "text");
    folder.write("empty", "");
    Files.createDirectory(folder.path("nothing"));
    ff.run("checkpoint", "save", folder, name).result();

    Folder restored = new Folder(scratch.resolve("restored"));
    ff.run("checkpoint", "restore", name, restored).result();

    assertThat(restored.contents()).isEqualTo(folder.contents());
    assertThat(restored.timesAndExecuteBits()).isEqualTo(folder.timesAndExecuteBits());
  }

  @Test
  void emptyPipeReplacesNothing() throws IOException {
    save("first", name, "--keep", "replace");
    save("second", name, "--spool");

    assertThat(ff.run("checkpoint", "save", "-", name).failure()).contains("was empty");
    assertThat(column("version", "checkpoint", "list", name)).containsExactly("1", "2");
    assertThat(ff.run("checkpoint", "restore", name, "-").result()).isEqualTo("second");
  }

  @Test
  void pipeNeverPushesOutTheLastWholeCheckpoint() throws IOException {
    ff.run("checkpoint", "save", name, "--keep", "replace", "--", "echo", "whole").result();
    for (String part : new String[] {"a", "b", "c"}) {
      save(part, name);
    }
    assertThat(column("version", "checkpoint", "list", name)).containsExactly("1", "3", "4");
    assertThat(ff.run("checkpoint", "restore", name, "-", "--version", 1).result())
        .isEqualTo("whole");

    ff.run("checkpoint", "save", name, "--", "echo", "whole again").result();
    assertThat(column("version", "checkpoint", "list", name)).containsExactly("5");
  }

  @Test
  void commandsOutputIsSavedOnlyIfItSucceeds() throws IOException {
    ff.run(
            "checkpoint",
            "save",
            name,
            "--keep",
            "replace",
            "--",
            "printf",
            "%s ",
            "--keep",
            "--",
            "a b")
        .result();

    assertThat(ff.run("checkpoint", "save", name, "--", "sh", "-c", "echo half; exit 3").failure())
        .contains("exit code 3", "nothing was saved");
    assertThat(
            ff.run("checkpoint", "save", name, "--spool", "--", "sh", "-c", "echo half; kill -9 $$")
                .failure())
        .contains("nothing was saved");
    assertThat(ff.run("checkpoint", "save", name, "--", "true").failure()).contains("was empty");
    assertThat(ff.run("checkpoint", "save", name, "--", "no-such-program").failure())
        .contains("no-such-program");
    assertThat(ff.run("checkpoint", "save", "file", name, "--", "true").misuse())
        .contains("either");
    assertThat(ff.run("checkpoint", "restore", name, "-").out()).isEqualTo("--keep -- a b ");
  }

  @Test
  void outputOfACommandsChildrenIsWaitedFor() {
    ff.run(
            "checkpoint",
            "save",
            name,
            "--",
            "sh",
            "-c",
            "echo a; (sleep 0.2; echo b; sleep 0.2; echo c) &")
        .result();
    assertThat(ff.run("checkpoint", "restore", name, "-").out()).isEqualTo("a\nb\nc\n");
  }

  @Test
  void directoryWithoutFilesIsSavedOnlyByForce() throws IOException {
    Path file = folder.write("state", "precious");
    ff.run("checkpoint", "save", "--keep", "replace", "--", folder, name).result();
    Files.delete(file);

    assertThat(ff.run("checkpoint", "save", folder, name).failure()).contains("--force");
    assertThat(ff.run("checkpoint", "save", folder, name, "--force").result()).isEqualTo("2");
  }

  @Test
  void setIsRestoredWhereAllHaveFinishedAndRetentionWaitsForThat() throws IOException {
    saveMember("a", 1);
    assertThat(ff.run("checkpoint", "restore", name, scratch).failure())
        .contains("Only 1 of the 2");
    saveMember("b", 1);
    saveMember("a", 2);
    saveMember("a", 3);
    assertThat(restoreSet()).isEqualTo("a1 b1");

    // An edit adds a version to one name, which must not put the two out of step.
    ff.run("tag", name + "/b", "note=slow").result();
    saveMember("b", 2);
    assertThat(restoreSet()).isEqualTo("a2 b2");

    saveMember("b", 3);
    saveMember("a", 4);
    assertThat(column("version", "checkpoint", "list", name + "/a")).containsExactly("3", "4");
  }

  @Test
  void rewindKeepsWhatWasSavedBeforeACrashOutOfLaterVersions() throws IOException {
    saveMember("a", 1);
    saveMember("b", 1);
    saveMember("a", 2);

    assertThat(ff.run("checkpoint", "rewind", name).result()).isEqualTo("3");
    assertThat(ff.run("checkpoint", "rewind", name).result()).isEqualTo("3");

    assertThat(ff.run("checkpoint", "restore", name + "/a", "-").result()).isEqualTo("a1");
    saveMember("b", 7);
    assertThat(restoreSet()).isEqualTo("a1 b1");
    saveMember("a", 7);
    assertThat(restoreSet()).isEqualTo("a7 b7");
  }

  @Test
  void neitherAnEditNorANewLayoutTakesACheckpointsPlace() throws IOException {
    save("first", name, "--keep", "2");
    ff.run("tag", name, "x=1").result();
    save("second", name);
    assertThat(column("version", "checkpoint", "list", name)).containsExactly("1", "3");

    Path file = folder.write("zeros", new byte[8192]);
    ff.run("checkpoint", "save", file, name, "--keep", "replace").result();
    ff.run("tag", name, "x=2").result();
    ff.run("pack", name).result();
    assertThat(column("version", "checkpoint", "list", name)).containsExactly("6");
    assertThat(ff.run("checkpoint", "restore", name, "-").bytes()).isEqualTo(new byte[8192]);
  }

  @Test
  void retentionNeverWipesANameThatWasPut() throws IOException {
    Path file = folder.write("a", "precious");
    ff.run("put", folder, name).result();

    assertThat(ff.run("checkpoint", "save", file, name, "--keep", "replace").failure())
        .contains("is in use");
    assertThat(ff.run("checkpoint", "save", file, name).failure()).contains("is in use");
  }

  @Test
  void mistakesAreNamed() throws IOException {
    Path file = folder.write("a", "text");
    save("text", name);

    assertThat(ff.run("checkpoint", "save", file, name + "/inner").failure())
        .contains("do not nest");
    assertThat(ff.run("checkpoint", "save", file, name, "--chunk-size", "5000").misuse())
        .contains("power of two");
    assertThat(ff.run("checkpoint", "save", file, name, "--spool").misuse()).contains("for a pipe");
    assertThat(ff.run("checkpoint", "save", "missing", name).failure()).contains("missing");
    assertThat(ff.run("checkpoint", "list", "/nowhere").failure()).contains("no checkpoint");
  }

  private void saveMember(String member, int step) {
    save(member + step, name + "/" + member, "--of", "2", "--keep", "replace");
  }

  private static void save(String text, String name, String... options) {
    Object[] words =
        Stream.concat(Stream.of("checkpoint", "save", "-", name), Stream.of(options)).toArray();
    ff.withInput(text.getBytes(UTF_8)).run(words).result();
  }

  private String restoreSet() throws IOException {
    ff.run("checkpoint", "restore", name, folder, "--force").result();
    return Files.readString(folder.path("a")) + " " + Files.readString(folder.path("b"));
  }
}
