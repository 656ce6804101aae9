package org.freefactory.volumes;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Who may release a scratch copy: a file beside it, with its format and then a line for each
 * holder. Equal bytes are one block, so the copy goes only with its last holder. A copy without the
 * file has a writer who will never release it, and is left to expire.
 */
final class Holders {
  private static final String SUFFIX = ".holders";
  private static final String FORMAT = "format=1";

  private Holders() {}

  /** Notes the writer of a new copy. */
  static void start(Copy copy, String holder) throws IOException {
    write(copy, holder.isEmpty() ? List.of() : List.of(holder));
  }

  /** Notes one more writer. */
  static void add(Copy copy, String holder) throws IOException {
    List<String> holders = read(copy);
    if (holder.isEmpty()) {
      clear(copy);
    } else if (!holders.isEmpty() && !holders.contains(holder)) {
      holders.add(holder);
      write(copy, holders);
    }
  }

  /** Takes a holder off, and returns whether it was the last. */
  static boolean remove(Copy copy, String holder) throws IOException {
    List<String> holders = read(copy);
    if (!holders.remove(holder)) {
      return false;
    }
    write(copy, holders);
    return holders.isEmpty();
  }

  static void clear(Copy copy) throws IOException {
    Files.deleteIfExists(path(copy));
  }

  private static List<String> read(Copy copy) throws IOException {
    try {
      List<String> lines = Files.readAllLines(path(copy), ISO_8859_1);
      return new ArrayList<>(
          lines.indexOf(FORMAT) == 0 ? lines.subList(1, lines.size()) : List.of());
    } catch (NoSuchFileException e) {
      return new ArrayList<>();
    }
  }

  private static void write(Copy copy, List<String> holders) throws IOException {
    if (holders.isEmpty()) {
      clear(copy);
    } else {
      copy.volume()
          .replace(
              path(copy), (FORMAT + "\n" + String.join("\n", holders) + "\n").getBytes(ISO_8859_1));
    }
  }

  private static Path path(Copy copy) {
    return copy.path().resolveSibling(copy.md5() + SUFFIX);
  }
}
