package org.freefactory.distribution;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.freefactory.console.TestProcess;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is in the tarball. */
class ContentsIT {
  @TempDir private static Path directory;
  private static Path root;

  @BeforeAll
  static void unpack() throws Exception {
    root = Tarball.built().unpack(directory);
  }

  @Test
  void hasTheProductAndItsManualButNoSources() throws IOException {
    assertThat(names(root))
        .containsExactly(
            "CHANGELOG.md",
            "CONTRIBUTING.md",
            "LICENSE",
            "README.md",
            "bin",
            "conf",
            "docs",
            "lib",
            "licenses");
    assertThat(root.resolve("conf/core-site.xml")).isNotEmptyFile();
    assertThat(root.resolve("docs/install.md")).isNotEmptyFile();
  }

  @Test
  void everyLinkOfTheManualLeadsToAFileInIt() throws IOException {
    try (Stream<Path> files = Files.walk(root)) {
      for (Path page : files.filter(file -> file.toString().endsWith(".md")).toList()) {
        assertThat(matches("]\\(([^)#:]+)[)#]", Files.readString(page)))
            .as("links of %s", page)
            .allSatisfy(link -> assertThat(page.resolveSibling(link)).exists());
      }
    }
  }

  @Test
  void scriptsCanBeRun() throws IOException {
    try (Stream<Path> files = Files.walk(root)) {
      assertThat(files.filter(Files::isRegularFile))
          .filteredOn(file -> !file.startsWith(root.resolve("lib")))
          .allSatisfy(
              file ->
                  assertThat(Files.isExecutable(file))
                      .as("%s is executable", file)
                      .isEqualTo(new String(Files.readAllBytes(file), UTF_8).startsWith("#!")));
    }
  }

  @Test
  void versionIsTheTarballs() throws Exception {
    Map<String, String> java = Map.of("JAVA_HOME", System.getProperty("java.home"));
    TestProcess ff = new TestProcess(directory, java, root.resolve("bin/ff"), "--version");

    assertThat(ff.outcome().result().lines())
        .containsExactly(
            "Free Factory " + Tarball.built().version(),
            "Hadoop 3.5.0",
            "Java " + System.getProperty("java.version"));
  }

  @Test
  void tableOfLicencesCoversEveryLibraryAndNoOther() throws IOException {
    String page = Files.readString(root.resolve("licenses/README.md"));
    List<String> listed = matches("`(.*?)`", page.substring(page.indexOf("\n|")));
    List<String> jars =
        names(root.resolve("lib")).stream()
            .filter(name -> name.endsWith(".jar") && !name.matches("(org\\.)?free-?factory.*"))
            .toList();

    assertThat(jars)
        .allSatisfy(jar -> assertThat(listed).as(jar).filteredOn(jar::startsWith).hasSize(1));
    assertThat(listed).allMatch(start -> jars.stream().anyMatch(jar -> jar.startsWith(start)));
    assertThat(matches("]\\((.*?)\\)", page))
        .isNotEmpty()
        .allSatisfy(link -> assertThat(root.resolve("licenses").resolve(link)).isNotEmptyFile());
  }

  @Test
  void clientJarNamesTheLicenceOfAllThatItHides() throws IOException {
    try (ZipFile jar = new ZipFile(root.resolve("lib/client/keep-fs.jar").toFile())) {
      byte[] text =
          jar.getInputStream(jar.getEntry("META-INF/BUNDLED-LICENSES.txt")).readAllBytes();
      List<String> listed = matches("(org/freefactory/shaded/\\S+)", new String(text, UTF_8));

      assertThat(jar.stream().map(ZipEntry::getName))
          .contains("META-INF/LICENSE.txt", "META-INF/NOTICE", "META-INF/thirdparty-LICENSE")
          .filteredOn(name -> name.matches("org/freefactory/shaded/.*\\.class"))
          .isNotEmpty()
          .allMatch(name -> listed.stream().anyMatch(name::startsWith));
    }
  }

  @Test
  void partsOfOneLibraryHaveOneVersion() throws IOException {
    String jars = String.join("\n", names(root.resolve("lib")));
    for (String group : List.of("org.ow2.asm", "org.jline", "io.netty", "org.eclipse.jetty")) {
      assertThat(
              matches(Pattern.quote(group) + ".*?-(\\d+\\.[\\d.]*\\d)", jars).stream().distinct())
          .as(group)
          .hasSize(1);
    }
  }

  private static List<String> matches(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
  }

  private static List<String> names(Path parent) throws IOException {
    try (Stream<Path> files = Files.list(parent)) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }
}
