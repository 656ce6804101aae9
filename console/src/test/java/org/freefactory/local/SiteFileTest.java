package org.freefactory.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SiteFileTest {
  private static final String NAME = "core-site.xml";

  @TempDir private Path directory;

  @Test
  void usersValuesOutliveNewSuggestionsButNotNewAddresses() throws IOException {
    write("first");
    Path file = directory.resolve(NAME);
    Files.writeString(
        file,
        Files.readString(file)
            .replace("edited-first", "mine")
            .replace("address-first", "mine")
            .replace(
                "</configuration>",
                "<property><name>added</name><value>é &amp; ${edited}</value></property>"
                    + "</configuration>"));
    write("second");
    write("third");

    Configuration read = new ConfigurationDirectory(directory).load();
    assertThat(read.get("untouched")).isEqualTo("untouched-third");
    assertThat(read.get("edited")).isEqualTo("mine");
    assertThat(read.getRaw("added")).isEqualTo("é & ${edited}");
    assertThat(read.get("address")).isEqualTo("address-third");
  }

  @Test
  void brokenEditIsReportedAndKept() throws IOException {
    Path file = Files.writeString(directory.resolve(NAME), "<configuration><property>");

    assertThatIOException().isThrownBy(() -> write("first")).withMessageContaining(file.toString());
    assertThat(file).hasContent("<configuration><property>");
  }

  private void write(String start) throws IOException {
    new SiteFile(NAME)
        .suggest("untouched", "untouched-" + start)
        .suggest("edited", "edited-" + start)
        .fix("address", "address-" + start)
        .writeTo(directory);
  }
}
