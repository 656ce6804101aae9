package org.freefactory.worker;

import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.stream.Stream;

/** Lays out a step's local directories, and clears them away. */
final class LocalTrees {
  private static final Set<PosixFilePermission> OWNER_ONLY =
      PosixFilePermissions.fromString("rwx------");

  private LocalTrees() {}

  /**
   * Makes new directories that lead to the same files, so that a step which adds, replaces or
   * removes a file there does so for itself alone.
   */
  static void mirror(Path source, Path mirror) throws IOException {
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
  }

  private static void link(Path link, Path file) throws IOException {
    try {
      Files.createLink(link, file);
    } catch (FileSystemException onAnotherDisk) {
      Files.createSymbolicLink(link, file);
    }
  }

  /** Deletes whatever is there, read-only directories too, and follows no link. */
  static void delete(Path path) throws IOException {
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
