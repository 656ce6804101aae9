package org.freefactory.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class LocalFileTest {
  @TempDir Path directory;
  private Path path;
  private LocalFile seen;

  @BeforeEach
  void look() throws IOException {
    path = Files.writeString(directory.resolve("log.txt"), "0123456789");
    seen = LocalFile.at(path);
  }

  @Test
  void unchangedFileIsReadIntoItsPartOfTheBuffer() throws IOException {
    byte[] block = "......".getBytes(UTF_8);

    seen.read(7, ByteBuffer.wrap(block, 2, 3));

    assertThat(block).asString(UTF_8).isEqualTo("..789.");
  }

  @Test
  void sparseFileOver4GibIsPlannedAndReadToItsEnd() throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.seek(4L << 30);
      file.writeBytes("end");
    }
    LocalFile huge = LocalFile.at(path);
    Packing.Piece last = Packing.plan(Map.of("huge", huge.size())).get(64).pieces().get(0);
    byte[] block = new byte[last.length()];

    huge.read(last.offset(), ByteBuffer.wrap(block));

    assertThat(block).asString(UTF_8).isEqualTo("end");
  }

  @Test
  void growingIsNoticed() throws IOException {
    Files.writeString(path, "more", APPEND);
    assertChanged();
  }

  @Test
  void shrinkingIsNoticed() throws IOException {
    Files.writeString(path, "0");
    assertChanged();
  }

  @Test
  void rewritingIsNoticedThoughSizeAndTimeStay() {
    await()
        .until(
            () -> {
              Files.setLastModifiedTime(Files.writeString(path, "abcdefghij"), seen.modified());
              return !Files.getAttribute(path, "unix:ctime").equals(seen.changed());
            });
    assertChanged();
  }

  @Test
  void replacingIsNoticed() throws IOException {
    Path other = Files.writeString(directory.resolve("other"), "abcdefghij");
    Files.move(Files.setLastModifiedTime(other, seen.modified()), path, REPLACE_EXISTING);
    assertChanged();
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void fileThatClaimsToBeEmptyIsNotStoredAsEmpty() {
    assertThatThrownBy(() -> LocalTree.walk(Path.of("/proc/version")).checkComplete())
        .hasMessageStartingWith("Cannot read /proc/version: it changed");
  }

  private void assertChanged() {
    assertThatThrownBy(() -> seen.read(0, ByteBuffer.allocate(5)))
        .isInstanceOf(LocalFileException.class)
        .hasMessageStartingWith("Cannot read " + path + ": it changed while it was being stored");
  }
}
