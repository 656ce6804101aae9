package org.freefactory.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClassArchiveTest {
  @TempDir private Path cache;

  @Test
  void listLosesWhatHoldsOnlyForTheRunThatWroteIt() throws IOException {
    Path list =
        Files.writeString(
            cache.resolve("list"),
            """
            # NOTE
            java/lang/Object
            java/lang/String id: 7
            a/Function id: 8 super: 0 source: /function.jar
            @cp java/lang/String 1 2
            @lambda-proxy java/lang/String run ()V
            java/lang/Thr""");

    assertThat(ClassArchive.read(list))
        .containsExactly(
            "java/lang/Object", "java/lang/String", "@lambda-proxy java/lang/String run ()V");
  }

  @Test
  void newBuildInheritsClassesAndClearsAwayWhatIsOld() throws Exception {
    Path directory = Files.createDirectory(cache.resolve("ours"));
    Files.writeString(directory.resolve("classes"), "java/util/BitSet\n");
    Files.writeString(directory.resolve("1.jsa"), "");
    Files.writeString(directory.resolve("2.ls.list"), "java/util/Stack\n");
    Path killed = Files.createFile(directory.resolve("2.put.list.999999999"));
    Path live = Files.createFile(directory.resolve("2.put.list." + ProcessHandle.current().pid()));
    Path abandoned = otherInstallation("abandoned");
    Files.setLastModifiedTime(abandoned, FileTime.fromMillis(0));
    Path recent = otherInstallation("recent");

    new ClassArchive(directory, "2", "").update();

    assertThat(directory.resolve("2.jsa")).isNotEmptyFile();
    assertThat(directory.resolve("classes")).content().contains("BitSet", "Stack");
    assertThat(directory.resolve("1.jsa")).doesNotExist();
    assertThat(abandoned).doesNotExist();
    assertThat(recent).exists();
    assertThat(killed).doesNotExist();
    assertThat(live).exists();
  }

  @Test
  void fewNewClassesLeaveTheArchiveAsItIs() throws Exception {
    Path directory = Files.createDirectory(cache.resolve("ours"));
    Path archive = Files.writeString(directory.resolve("1.jsa"), "as it was");
    Files.writeString(directory.resolve("1.ls.list"), "java/util/Stack\n");

    new ClassArchive(directory, "1", "").update();

    assertThat(archive).hasContent("as it was");
  }

  @Test
  void failedDumpLeavesNoArchiveAndForgetsTheClasses() throws IOException {
    Path directory = Files.createDirectory(cache.resolve("ours"));
    Files.writeString(directory.resolve("classes"), "@lambda-nonsense\n");

    assertThatIOException().isThrownBy(new ClassArchive(directory, "1", "")::update);

    assertThat(directory.resolve("1.jsa")).doesNotExist();
    assertThat(directory.resolve("classes")).doesNotExist();
  }

  private Path otherInstallation(String name) throws IOException {
    Path directory = Files.createDirectory(cache.resolve(name));
    Files.createFile(directory.resolve("lock"));
    return directory;
  }
}
