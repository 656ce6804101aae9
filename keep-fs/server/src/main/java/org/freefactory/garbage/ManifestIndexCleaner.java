package org.freefactory.garbage;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.journal.ManifestIndex;
import org.freefactory.keep.Extents;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;

/**
 * Removes the index entries of long manifests that can never be read again, because a part that
 * nothing refers to is on no server and in no trash.
 *
 * <p>The entries are read before the servers are asked. A manifest that is stored again meanwhile
 * writes its entry after its parts, so either the parts are seen or the removal fails.
 */
final class ManifestIndexCleaner {
  /** A copy that moves between two listings is missed by both, and found in the next round. */
  private static final int ROUNDS = 2;

  private final ManifestIndex index;
  private final BlockAdmin admin;
  private final Servers servers;

  ManifestIndexCleaner(ManifestIndex index, BlockAdmin admin, Servers servers) {
    this.index = index;
    this.admin = admin;
    this.servers = servers;
  }

  void run(Predicate<Locator> referenced) throws IOException {
    List<ManifestIndex.Entry> entries = index.list();
    Set<Md5> missing = new HashSet<>();
    entries.stream()
        .flatMap(ManifestIndexCleaner::parts)
        .filter(referenced.negate())
        .forEach(part -> missing.add(part.md5()));
    for (int round = 0; round < ROUNDS && !missing.isEmpty(); round++) {
      servers.each(
          server -> {
            admin.listTrash(server, copy -> missing.remove(copy.block().md5()));
            for (Md5 part : List.copyOf(missing)) {
              admin.index(server, part.toString(), copy -> missing.remove(part));
            }
          });
    }
    if (!servers.listedEveryVolume()) {
      return;
    }
    for (ManifestIndex.Entry entry : entries) {
      if (parts(entry).anyMatch(part -> missing.contains(part.md5()))) {
        index.remove(entry);
      }
    }
  }

  private static Stream<Locator> parts(ManifestIndex.Entry entry) {
    return Extents.content(entry.parts().getParts()).segments().stream().map(Segment::block);
  }
}
