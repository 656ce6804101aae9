package org.freefactory.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AccessTokenTest {
  private final AccessToken token = AccessToken.generate("zoë");

  @TempDir Path directory;

  @Test
  void fileIsReadHoweverItWasSaved() throws IOException {
    Path file = directory.resolve("new/token");
    token.write(file);
    for (Charset charset : List.of(UTF_8, StandardCharsets.UTF_16LE, StandardCharsets.UTF_16BE)) {
      for (String form : List.of("%s", "%s\r\n", "\uFEFF%s\n\n", "  %s \r")) {
        String mark = charset.equals(UTF_8) || form.startsWith("\uFEFF") ? "" : "\uFEFF";
        Files.writeString(file, mark + form.formatted(token.text()), charset);
        assertThat(AccessToken.read(file)).contains(token);
      }
    }
  }

  @Test
  void writeSyncsTheDirectory() throws IOException {
    Path events = directory.resolve("events.jfr");
    try (Recording recording = new Recording()) {
      recording.enable("jdk.FileForce").withoutThreshold();
      recording.start();
      token.write(directory.resolve("token"));
      recording.dump(events);
    }
    assertThat(RecordingFile.readAllEvents(events))
        .extracting(event -> event.getString("path"))
        .contains(directory.toString());
  }

  @Test
  void fileThatIsOpenOrDamagedIsRefusedWithoutShowingIt() throws IOException {
    Path file = directory.resolve("token");
    token.write(file);
    assertThatIOException().isThrownBy(() -> AccessToken.generate("bob").write(file));
    Files.writeString(file, token.text() + "x");
    assertThatIOException()
        .isThrownBy(() -> AccessToken.read(file))
        .withMessageContaining("does not hold a token")
        .withMessageNotContaining(token.secret());
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r-----"));
    assertThatIOException()
        .isThrownBy(() -> AccessToken.read(file))
        .withMessageContaining("chmod 600");
    assertThat(token.toString()).doesNotContain(token.secret());
  }
}
