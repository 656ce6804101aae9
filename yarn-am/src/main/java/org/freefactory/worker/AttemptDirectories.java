package org.freefactory.worker;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The local directories of one worker's attempts, of which there is one at a time.
 *
 * <p>To make and remove a command's directories takes about as long as a quick command runs. So
 * those that a successful attempt has left as they were made go to the next, under its own name.
 * After a failure nothing is passed on, since what the command set going may still be writing.
 */
final class AttemptDirectories {
  /** What a directory was like when it was made. Any change to it moves its ctime. */
  private static final String STAMP = "unix:ino,mode,ctime";

  /** The same for one whose entries come and go. */
  private static final String IDENTITY = "unix:ino,mode";

  private final Path parent;
  private final Map<String, Map<String, Object>> stamps = new HashMap<>();
  private Map<String, Object> identity = Map.of();
  private @Nullable Path current;
  private @Nullable Path spare;

  AttemptDirectories(Path parent) {
    this.parent = parent;
  }

  /** Returns the attempt's directory, which is empty at first. */
  Path open(long attempt) throws IOException {
    if (current == null) {
      dropSpare();
      current = Files.createDirectory(pathOf(attempt));
      identity = Map.of();
    }
    return current;
  }

  /** Returns the attempt's directory, with an empty one in it for each name. */
  Path openWith(long attempt, List<String> names) throws IOException {
    if (current == null && spare != null && names.containsAll(stamps.keySet())) {
      Path taken = spare;
      spare = null;
      current = Files.move(taken, pathOf(attempt), StandardCopyOption.ATOMIC_MOVE);
    }
    Path directory = open(attempt);
    if (identity.isEmpty()) {
      identity = read(directory, IDENTITY);
    }
    for (String name : names) {
      if (!stamps.containsKey(name)) {
        stamps.put(name, read(Files.createDirectory(directory.resolve(name)), STAMP));
      }
    }
    return directory;
  }

  /** Deletes all that the attempt has made. */
  void closeSucceeded() throws IOException {
    Path directory = current;
    if (directory == null || identity.isEmpty() || !identity.equals(read(directory, IDENTITY))) {
      closeFailed();
      return;
    }
    Map<String, Map<String, Object>> made = Map.copyOf(stamps);
    stamps.clear();
    current = null;
    for (Path entry : LocalTrees.list(directory)) {
      String name = String.valueOf(entry.getFileName());
      Map<String, Object> stamp = made.get(name);
      // The clock of ctime is coarse, so the entries are looked at too.
      if (stamp != null && stamp.equals(read(entry, STAMP)) && isEmpty(entry)) {
        stamps.put(name, stamp);
      } else {
        LocalTrees.delete(entry);
      }
    }
    spare = directory;
  }

  /** Deletes the attempt's directory, if it still has one. */
  void closeFailed() throws IOException {
    Path directory = current;
    if (directory != null) {
      current = null;
      stamps.clear();
      LocalTrees.delete(directory);
    }
  }

  private void dropSpare() throws IOException {
    Path unwanted = spare;
    spare = null;
    stamps.clear();
    if (unwanted != null) {
      LocalTrees.delete(unwanted);
    }
  }

  private Path pathOf(long attempt) {
    return parent.resolve("attempt-" + attempt);
  }

  private static boolean isEmpty(Path directory) {
    String[] names = directory.toFile().list();
    return names != null && names.length == 0;
  }

  private static Map<String, Object> read(Path path, String attributes) throws IOException {
    try {
      return Files.readAttributes(path, attributes, NOFOLLOW_LINKS);
    } catch (NoSuchFileException removedByTheStep) {
      return Map.of("missing", true);
    }
  }
}
