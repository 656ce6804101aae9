package org.freefactory.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.Random;

/** What went into the committed stores. Those cannot change, so this can only be added to. */
final class Samples {
  static final String OWNER = "ann";
  static final Instant MODIFIED = Instant.parse("2020-02-03T04:05:06Z");

  /** It is written through Hadoop, so the test's locale does not matter. */
  static final String NOTE = "notes/café.txt";

  static final String FROZEN_FUNCTION = "shout";
  static final String JAVA_FUNCTION = "word-count";

  private Samples() {}

  /** Makes the folder of a version of the name {@code reads}. */
  static Path reads(Path parent, int version) throws IOException {
    Path folder = Files.createTempDirectory(parent, "reads");
    Files.createDirectory(folder.resolve("nothing"));
    Files.createFile(folder.resolve("empty"));
    Files.writeString(folder.resolve("b c:d.txt"), "version " + version + "\n");
    Files.writeString(folder.resolve("long.txt"), longText());
    Path first = Files.writeString(folder.resolve("a.txt"), "one two three\n");
    Files.setPosixFilePermissions(first, PosixFilePermissions.fromString("rw-r-----"));
    Files.setLastModifiedTime(first, FileTime.from(MODIFIED));
    return folder;
  }

  /** Its block has a file of checksums, and as a step's output it is too long for the journal. */
  static String longText() {
    return "acgt tgca\n".repeat(2000);
  }

  /** Returns a version of the checkpoint {@code run}. Each differs from the last in a few bytes. */
  static byte[] image(int version) {
    byte[] image = new byte[32 << 10];
    new Random(1).nextBytes(image);
    byte[] mark = ("version " + version).getBytes(UTF_8);
    System.arraycopy(mark, 0, image, 20_000, mark.length);
    return image;
  }
}
