package org.freefactory.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the README's {@code sh} blocks as they stand there, for a user whose home is empty. */
@Tag("slow")
class ReadmeIT {
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```sh\n(.*?)^```");

  /** From RFC 1321. */
  private static final String MD5_OF_ABC = "900150983cd24fb0d6963f7d28e17f72";

  @TempDir Path directory;

  @Test
  void examplesWork() throws Exception {
    Path home = Files.createDirectory(directory.resolve("home"));
    try (TestInstallation installation = new TestInstallation(directory)) {
      installation.export("HOME", home);
      installation.export("FF_HOME", "");
      Path top = installation.script().getParent().getParent();
      Files.createSymbolicLink(top.resolve("docs"), TestSources.ROOT.resolve("docs"));
      for (String folder : List.of("SOME_FOLDER", "reads")) {
        fill(Files.createDirectory(top.resolve(folder)));
      }

      String output = installation.shell("set -ex; cd \"${0%/bin/ff}\"\n" + commands()).result();

      assertThat(output).contains(MD5_OF_ABC + "  lane1.gz");
      assertThat(home.resolve(".free-factory/keep")).isNotEmptyDirectory();
      assertThat(top.resolve("reads-again/lane2.txt")).hasContent("one\ntwo\n");
      assertThat(installation.run("cat", "digests").result()).contains(MD5_OF_ABC);
      assertThat(installation.run("cat", "counts/lane2.txt").result()).isEqualTo("2");
    }
  }

  /** Leaves out those that would run this very test. */
  private static String commands() throws IOException {
    return BLOCK
        .matcher(Files.readString(TestSources.ROOT.resolve("README.md")))
        .results()
        .flatMap(block -> block.group(1).lines())
        .filter(line -> !line.startsWith("mvn ") && !line.startsWith(".ci/run"))
        .collect(joining("\n"));
  }

  private static void fill(Path folder) throws IOException {
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(folder.resolve("lane1.gz")))) {
      out.write("abc".getBytes(UTF_8));
    }
    Files.writeString(folder.resolve("lane2.txt"), "one\ntwo\n");
  }
}
