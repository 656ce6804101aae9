package org.freefactory.mount;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;

/**
 * Who is closing a file, as Linux tells in {@code /proc}.
 *
 * <p>FUSE reports the close of every copy of a descriptor alike: a shell's after a redirection, a
 * child's, a killed program's. A checkpoint must be saved at the last, and only if it is whole.
 */
record Closer(long thread) {
  private static final Path PROCESSES = Path.of("/proc");

  /** Fields of {@code stat}, counted from the one after the program's name. See proc(5). */
  private static final int EXIT_CODE = 49;

  private static final int SIGNAL_BITS = 0x7f;

  /** Whether the close is the kernel's, for a program that a signal has ended. */
  boolean wasKilled() {
    try {
      String stat =
          Files.readString(PROCESSES.resolve(thread + "/task/" + thread + "/stat"), ISO_8859_1);
      String[] fields = stat.substring(stat.lastIndexOf(')') + 2).strip().split(" ", -1);
      return fields.length > EXIT_CODE && (Long.parseLong(fields[EXIT_CODE]) & SIGNAL_BITS) != 0;
    } catch (IOException e) {
      return false;
    }
  }

  /** Whether any process can still write the file. The one being closed is no longer listed. */
  static boolean isStillOpen(Path file) throws IOException {
    try (DirectoryStream<Path> processes = Files.newDirectoryStream(PROCESSES, "[0-9]*")) {
      for (Path process : processes) {
        String[] descriptors = process.resolve("fd").toFile().list();
        for (String descriptor : descriptors == null ? new String[0] : descriptors) {
          if (writes(process.resolve("fd").resolve(descriptor), file)) {
            return true;
          }
        }
      }
      return false;
    }
  }

  /** It looks only at the link, and so never calls back into the mount. */
  private static boolean writes(Path link, Path file) {
    try {
      return Files.readSymbolicLink(link).equals(file)
          && Files.getPosixFilePermissions(link, LinkOption.NOFOLLOW_LINKS)
              .contains(PosixFilePermission.OWNER_WRITE);
    } catch (IOException closedMeanwhile) {
      return false;
    }
  }
}
