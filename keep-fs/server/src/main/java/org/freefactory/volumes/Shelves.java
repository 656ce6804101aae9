package org.freefactory.volumes;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/** The directories that blocks lie in: one for each class and first byte of the MD5. */
final class Shelves {
  /** Made beforehand, so that no write has to sync more than one directory. */
  static final List<String> ALL =
      IntStream.range(0, 256).mapToObj(i -> HexFormat.of().toHexDigits((byte) i)).toList();

  private static final Pattern BLOCK_NAME = Pattern.compile("[0-9a-f]{32}");

  private Shelves() {}

  static String of(Md5 md5) {
    return ALL.get((int) (md5.high() >>> 56));
  }

  static List<String> matching(String prefix) {
    return ALL.stream()
        .filter(shelf -> shelf.startsWith(prefix) || prefix.startsWith(shelf))
        .toList();
  }

  /** Visits the blocks in a directory whose names have this prefix, and nothing else in it. */
  static void list(
      Path directory, StorageClass storageClass, String prefix, BlockStore.Visitor visitor)
      throws IOException {
    try (DirectoryStream<Path> files = Files.newDirectoryStream(directory)) {
      for (Path file : files) {
        String name = file.getFileName().toString();
        if (!name.startsWith(prefix) || !BLOCK_NAME.matcher(name).matches()) {
          continue;
        }
        BasicFileAttributes attributes;
        try {
          attributes = Files.readAttributes(file, BasicFileAttributes.class);
        } catch (NoSuchFileException movedMeanwhile) {
          continue;
        }
        long stamp = attributes.lastModifiedTime().toMillis();
        visitor.visit(
            new StoredCopy(
                // A file that has grown past any block is listed too, so that it gets checked.
                new Locator(Md5.parse(name), (int) Math.min(attributes.size(), Locator.MAX_SIZE)),
                storageClass == StorageClass.DURABLE,
                stamp,
                Duration.ofMillis(Math.max(System.currentTimeMillis() - stamp, 0))));
      }
    } catch (DirectoryIteratorException e) {
      throw e.getCause();
    }
  }
}
