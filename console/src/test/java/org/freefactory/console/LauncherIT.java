package org.freefactory.console;

import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.console.TestInstallation.ROOT;
import static org.freefactory.console.TestInstallation.TARGET;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tests {@code bin/ff} in a small source tree, whose "Maven" takes the jars of the real one. */
class LauncherIT {
  private static final String MAVEN =
      """
      #!/bin/sh
      echo "$*" >>../builds
      [ ! -e ../broken ] || { echo '[INFO] noise'; echo '[ERROR] A.java is broken'; exit 1; }
      rm -rf console/target
      mkdir -p console/target/lib
      ln -s "$REAL_LIB"/*.jar console/target/lib
      rm console/target/lib/free-factory-console.jar
      cp "$REAL_LIB/free-factory-console.jar" console/target/lib
      """;

  @TempDir private Path directory;
  private Path clone;
  private Path link;

  @BeforeEach
  void makeSourceTree() throws IOException {
    clone = directory.resolve("my clone");
    save("pom.xml");
    save("console/src/main/A.java");
    Files.createDirectories(clone.resolve("bin"));
    Files.copy(ROOT.resolve("bin/ff"), clone.resolve("bin/ff"), COPY_ATTRIBUTES);
    Path tools = Files.createDirectory(directory.resolve("tools"));
    link = Files.createSymbolicLink(tools.resolve("ff"), Path.of("../my clone/bin/ff"));
    assertThat(Files.writeString(tools.resolve("mvn"), MAVEN).toFile().setExecutable(true))
        .isTrue();
  }

  @Test
  void twoFirstCommandsBuildOnceAndSaySoOffStandardOutput() throws Exception {
    TestProcess first = ff("classpath");
    TestProcess second = ff("classpath");

    String classPath = clone.toRealPath() + "/console/target/lib/*";
    assertThat(first.outcome().result()).isEqualTo(classPath);
    assertThat(second.outcome().result()).isEqualTo(classPath);
    assertThat(first.outcome().err() + second.outcome().err()).containsOnlyOnce("Building");
    assertThat(builds()).isEqualTo(1);
  }

  @Test
  void onlyAChangeToTheProductBuildsAgain() throws Exception {
    ff("classpath").outcome().result();
    save("console/src/test/ATest.java");

    save("docs/page.md");
    save("docs/examples/maven/pom.xml");
    ff("classpath").outcome().result();
    assertThat(builds()).isEqualTo(1);

    Files.setLastModifiedTime(clone.resolve("pom.xml"), FileTime.from(Instant.now()));
    ff("classpath").outcome().result();
    assertThat(builds()).isEqualTo(2);

    Files.delete(clone.resolve("console/src/main/A.java"));
    ff("classpath").outcome().result();
    assertThat(builds()).isEqualTo(3);
  }

  @Test
  void failedBuildShowsItsErrors() throws Exception {
    Files.createFile(directory.resolve("broken"));
    assertThat(ff("classpath").outcome().failure())
        .contains("A.java is broken", "build.log")
        .doesNotContain("noise");
  }

  @Test
  void argumentsAndOutputAreUtf8InTheCLocale() throws Exception {
    try (TestInstallation installed = new TestInstallation(directory)) {
      assertThat(installed.shell("\"$0\" $'caf\\xc3\\xa9-\\xf0\\x9f\\x8f\\xad'").misuse())
          .contains("'café-🏭'");
    }
  }

  @Test
  void startsInASmallHeap() throws Exception {
    try (TestInstallation installed = new TestInstallation(directory)) {
      assertThat(installed.shell("FF_OPTS=-Xmx64m \"$0\" --version").result()).contains("Java");
    }
  }

  private TestProcess ff(String argument) throws IOException {
    Map<String, String> environment =
        Map.of(
            "PATH",
            link.getParent() + ":" + System.getenv("PATH"),
            "REAL_LIB",
            TARGET.resolve("lib").toString(),
            "XDG_CACHE_HOME",
            directory.toString());
    return new TestProcess(directory, environment, link, argument);
  }

  private void save(String file) throws IOException {
    Files.createDirectories(clone.resolve(file).getParent());
    Files.writeString(clone.resolve(file), "");
  }

  private int builds() throws IOException {
    return Files.readAllLines(directory.resolve("builds")).size();
  }

  @Test
  void pathWithAColonIsRefusedByName() throws Exception {
    try (TestInstallation installed = new TestInstallation(directory)) {
      String script = "mkdir -p a:b/bin a:b/lib; cp \"$0\" a:b/bin; a:b/bin/ff --version";

      assertThat(installed.shell(script).failure()).contains("a:b/lib", "colon");
    }
  }
}
