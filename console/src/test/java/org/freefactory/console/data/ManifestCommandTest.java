package org.freefactory.console.data;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.freefactory.console.TestConsole;
import org.freefactory.manifest.Locator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ManifestCommandTest {
  private static final String FOO = "acbd18db4cc2f85cedef654fccc4a4d8+3";
  private static final String LINE_ONE = "./d " + FOO + " 0:3:new\\012line\n";
  private static final String LINE_TWO = ". " + FOO + "+K06@templeton 0:2:café\n";
  private static final String TEXT = LINE_ONE + LINE_TWO;

  private final TestConsole ff = TestConsole.withoutCluster();
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void fileSavedOnWindowsReadsAsTheCleanOne(String charset) throws IOException {
    byte[] saved = ("\uFEFF" + TEXT.replace("\n", "\r\n")).getBytes(charset);
    Path file = Files.write(directory.resolve("manifest.txt"), saved);

    assertThat(ff.run("manifest", "key", file).result())
        .isEqualTo(Locator.of(TEXT.replace("+K06@templeton", "").getBytes(UTF_8)).toString());
    assertThat(ff.run("manifest", "normalize", file).out()).isEqualTo(LINE_TWO + LINE_ONE);
  }

  @Test
  void standardInputIsListedAsTextOrJson() {
    TestConsole piped = ff.withInput(TEXT.getBytes(UTF_8));

    assertThat(piped.run("manifest", "ls", "-").result().lines().map(String::strip))
        .containsExactly("2  café", "3  d/new\\nline");
    assertThat(piped.run("manifest", "ls", "-", "--json").result())
        .isEqualToIgnoringWhitespace(
            "[{\"path\":\"café\",\"size\":2},{\"path\":\"d/new\\nline\",\"size\":3}]");
  }

  @Test
  void emptyFileReplacesNoName() throws IOException {
    Path file = Files.createFile(directory.resolve("failed.txt"));

    assertThat(ff.run("manifest", "import", file, "reads").failure())
        .contains("The manifest is empty: " + file);
  }

  @Test
  void errorsNameTheFileAndTheLine() throws IOException {
    Path file = Files.writeString(directory.resolve("bad.txt"), TEXT + ". " + FOO + " 0:4:f\n");

    assertThat(ff.run("manifest", "key", file).failure())
        .contains(file + ": Invalid manifest at line 3, token 3 '0:4:f'");
    assertThat(ff.withInput(TEXT.getBytes(ISO_8859_1)).run("manifest", "key", "-").failure())
        .contains("Line 2 of standard input is not UTF-8");
    assertThat(ff.run("manifest", "key", directory).failure()).contains("Cannot read " + directory);
  }
}
