package org.freefactory.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
