package org.freefactory.command;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.Set;
import java.util.stream.Stream;

/** Lays out a step's local directories, and clears them away. */
public final class LocalTrees {
  /** The time of every file that a step is given. Zip files cannot hold one before 1980. */
  public static final FileTime FIXED_TIME = FileTime.from(Instant.parse("2000-01-01T00:00:00Z"));

  static final Set<PosixFilePermission> OWNER_ONLY = PosixFilePermissions.fromString("rwx------");

  private LocalTrees() {}

  /**
   * Makes new directories that lead to the same files, so that a step which adds, replaces or
   * removes a file there does so for itself alone.
   */
  public static void mirror(Path source, Path mirror) throws IOException {
    try (Stream<Path> paths = Files.walk(source)) {
      for (Path path : paths.toList()) {
        Path twin = mirror.resolve(source.relativize(path));
        if (Files.isDirectory(path)) {
          Files.createDirectories(twin);
        } else {
          link(twin, path);
        }
      }
    }
    // Not the files, whose times tell whether a step has altered them.
    try (Stream<Path> paths = Files.walk(mirror)) {
      for (Path directory : paths.filter(Files::isDirectory).toList()) {
        Files.setLastModifiedTime(directory, FIXED_TIME);
      }
    }
  }

  /**
   * Fixes the times of all that is in a step's directory, but for the names at the top that start
   * with a dot, which are the worker's own.
   */
  static void fixTimesOfStep(Path directory) throws IOException {
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(directory)) {
      for (Path entry : entries) {
        if (!String.valueOf(entry.getFileName()).startsWith(".")) {
          fixTimes(entry);
        }
      }
    }
  }

  /** Gives a path, and all that is below it, the {@link #FIXED_TIME}. Follows no link. */
  public static void fixTimes(Path top) throws IOException {
    try (Stream<Path> paths = Files.walk(top)) {
      for (Path path : paths.toList()) {
        if (!Files.getLastModifiedTime(path, NOFOLLOW_LINKS).equals(FIXED_TIME)) {
          Files.getFileAttributeView(path, BasicFileAttributeView.class, NOFOLLOW_LINKS)
              .setTimes(FIXED_TIME, FIXED_TIME, null);
        }
      }
    }
  }

  private static void link(Path link, Path file) throws IOException {
    try {
      Files.createLink(link, file);
    } catch (FileSystemException onAnotherDisk) {
      Files.createSymbolicLink(link, file);
    }
  }

  /** Deletes whatever is there, read-only directories too, and follows no link. */
  public static void delete(Path path) throws IOException {
    try {
      Files.deleteIfExists(path);
    } catch (DirectoryNotEmptyException full) {
      Files.setPosixFilePermissions(path, OWNER_ONLY);
      try (Stream<Path> entries = Files.list(path)) {
        for (Path entry : entries.toList()) {
          delete(entry);
        }
      }
      Files.deleteIfExists(path);
    }
  }
}
