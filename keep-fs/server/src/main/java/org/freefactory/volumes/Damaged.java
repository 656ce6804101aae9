package org.freefactory.volumes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/** The copies of a volume that were set aside. A read error may pass, so some of them are good. */
final class Damaged {
  private static final Pattern NAME = Pattern.compile("[0-9a-f]{32}(\\.scratch)?\\.bad");

  private Damaged() {}

  static Path path(Volume volume, Md5 md5, StorageClass storageClass) {
    String suffix = storageClass == StorageClass.DURABLE ? ".bad" : ".scratch.bad";
    return volume.root().resolve(Space.DAMAGED).resolve(md5 + suffix);
  }

  static List<Locator> list(Volume volume, String shelf) {
    File[] files =
        volume
            .root()
            .resolve(Space.DAMAGED)
            .toFile()
            .listFiles((directory, name) -> name.startsWith(shelf) && NAME.matcher(name).matches());
    return files == null
        ? List.of()
        : Stream.of(files)
            .map(
                file ->
                    new Locator(
                        Md5.parse(file.getName().substring(0, 32)),
                        (int) Math.min(file.length(), Locator.MAX_SIZE)))
            .toList();
  }

  /** Puts a copy back if it has its MD5 after all. The caller holds the block's lock. */
  static boolean putBack(Volume volume, Md5 md5) throws IOException {
    for (StorageClass storageClass : StorageClass.values()) {
      Path file = path(volume, md5, storageClass);
      Optional<ChecksumTable> table =
          Files.exists(file)
              ? new Copy(md5, storageClass, volume, file).checksumsIfGood()
              : Optional.empty();
      if (table.isPresent()) {
        Copy copy = volume.place(md5, storageClass);
        table.get().save(copy);
        Files.move(file, copy.path(), ATOMIC_MOVE);
        volume.space().remove(Space.DAMAGED, table.get().size());
        volume.space().add(Shelves.of(md5), table.get().size());
        copy.syncDirectory();
        return true;
      }
    }
    return false;
  }
}
