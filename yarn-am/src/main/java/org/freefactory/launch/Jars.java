package org.freefactory.launch;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Makes jars whose bytes depend only on what is in them, so that they are stored once. */
public final class Jars {
  static final LocalDateTime NO_TIME = LocalDateTime.of(2000, 1, 1, 0, 0);

  private Jars() {}

  /** Returns a class path entry as a jar: itself, unless it is a directory. */
  public static byte[] read(Path entry) throws IOException {
    if (!Files.isDirectory(entry)) {
      return Files.readAllBytes(entry);
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream jar = new ZipOutputStream(bytes)) {
      for (Path path : contents(entry)) {
        if (Files.isRegularFile(path)) {
          add(jar, entry.relativize(path).toString(), Files.readAllBytes(path));
        } else if (!path.equals(entry)) {
          add(jar, entry.relativize(path) + "/", new byte[0]);
        }
      }
    }
    return bytes.toByteArray();
  }

  /** Lists a class path entry and all that is below it, in a fixed order. */
  static List<Path> contents(Path entry) throws IOException {
    try (Stream<Path> paths = Files.walk(entry)) {
      return paths.sorted().toList();
    }
  }

  static void add(ZipOutputStream zip, String name, byte[] content) throws IOException {
    begin(zip, name);
    zip.write(content);
    zip.closeEntry();
  }

  static void begin(ZipOutputStream zip, String name) throws IOException {
    ZipEntry entry = new ZipEntry(name);
    entry.setTimeLocal(NO_TIME);
    zip.putNextEntry(entry);
  }
}
