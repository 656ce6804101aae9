package org.freefactory.local;

import static java.nio.file.attribute.PosixFilePermissions.fromString;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HomeTest {
  @TempDir private Path directory;

  @Test
  void spellingDoesNotMatterEvenBeforeItExists() throws IOException {
    Path link = Files.createSymbolicLink(directory.resolve("link"), directory);
    assertThat(Home.at(link.resolve("new/./home")))
        .isEqualTo(Home.at(directory.resolve("new/home")));
  }

  @Test
  void directoryWithSomeonesFilesInTheWayIsRefused() throws IOException {
    Path theirs = Files.createDirectory(directory.resolve("lib"));

    assertThatIOException()
        .isThrownBy(Home.at(directory)::create)
        .withMessageContaining("a directory of its own");
    try (var files = Files.list(directory)) {
      assertThat(files).containsExactly(theirs);
    }
  }

  @Test
  void homeThatWasOpenIsClosed() throws IOException {
    Files.setPosixFilePermissions(directory, fromString("rwxrwxr-x"));
    Home.at(directory).create();

    Home.at(directory).closeToOthers();

    assertThat(Files.getPosixFilePermissions(directory)).isEqualTo(fromString("rwx------"));
  }

  @Test
  void amongOtherFilesOnlyTheClustersAreClosed() throws IOException {
    Set<PosixFilePermission> open = fromString("rwxr-xr-x");
    Path theirs = Files.createDirectory(directory.resolve("results"));
    Path volumes = Files.createDirectory(directory.resolve("keep"));
    for (Path path : List.of(directory, theirs, volumes)) {
      Files.setPosixFilePermissions(path, open);
    }
    Home.at(directory).create();

    Home.at(directory).closeToOthers();

    assertThat(Files.getPosixFilePermissions(directory)).isEqualTo(open);
    assertThat(Files.getPosixFilePermissions(theirs)).isEqualTo(open);
    for (String name : List.of("keep", "zookeeper", "conf", "logs", "run", "yarn", "cache")) {
      assertThat(Files.getPosixFilePermissions(directory.resolve(name)))
          .as(name)
          .isEqualTo(fromString("rwx------"));
    }
  }

  @Test
  void fileOrColonIsRefused() throws IOException {
    Path file = Files.createFile(directory.resolve("file"));
    assertThatIOException()
        .isThrownBy(() -> Home.at(file))
        .withMessageContaining("not a directory");
    assertThatIOException()
        .isThrownBy(() -> Home.at(directory.resolve("a:b")))
        .withMessageContaining("colon");
  }
}
