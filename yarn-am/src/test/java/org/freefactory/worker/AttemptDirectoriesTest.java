package org.freefactory.worker;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AttemptDirectoriesTest {
  private static final List<String> NAMES = List.of("work", "out");

  @TempDir Path parent;
  private AttemptDirectories directories;

  @BeforeEach
  void start() {
    directories = new AttemptDirectories(parent);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "true",
        "touch stdout work/x out/.y",
        "mkdir -p in/a; touch in/a/f; chmod 500 in/a",
        "chmod 500 work; chmod +t out",
        "chmod 711 .",
        "rmdir out",
        "rmdir out; ln -s work out",
        "rm -r \"$PWD\""
      })
  void nextAttemptSeesNothingOfTheLast(String script) throws Exception {
    Path first = directories.openWith(1, NAMES);
    List<String> fresh = describe(first);
    assertThat(new ProcessBuilder("sh", "-c", script).directory(first.toFile()).start().waitFor())
        .isZero();
    directories.closeSucceeded();

    Path second = directories.openWith(2, NAMES);

    assertThat(describe(second)).hasSize(3).isEqualTo(fresh);
    assertThat(LocalTrees.list(parent)).containsExactly(second).doesNotContain(first);
  }

  @Test
  void onlyASuccessPassesItsDirectoriesOn() throws IOException {
    Path first = directories.openWith(1, NAMES);
    Files.createFile(first.resolve("stdout"));
    directories.closeSucceeded();
    assertThat(LocalTrees.list(first)).containsOnly(first.resolve("work"), first.resolve("out"));

    directories.openWith(2, NAMES);
    directories.closeFailed();
    assertThat(parent).isEmptyDirectory();
  }

  @Test
  void functionsOwnDirectoryIsEmptyAndIsDeleted() throws IOException {
    directories.openWith(1, NAMES);
    directories.closeSucceeded();

    Path own = directories.open(2);
    assertThat(own).isEmptyDirectory();
    Files.createDirectory(own.resolve("work"));
    directories.closeSucceeded();
    assertThat(parent).isEmptyDirectory();
  }

  private static List<String> describe(Path directory) throws IOException {
    List<String> lines = new ArrayList<>();
    try (Stream<Path> paths = Files.walk(directory)) {
      for (Path path : paths.sorted().toList()) {
        Object mode = Files.getAttribute(path, "unix:mode", LinkOption.NOFOLLOW_LINKS);
        lines.add(directory.relativize(path) + " " + mode);
      }
    }
    return lines;
  }
}
