package org.freefactory.recovery;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.journal.Beacons;
import org.freefactory.keep.Extents;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.Seal;
import org.freefactory.keep.stored.TreeCopy;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.text.Printable;
import org.freefactory.tree.TreeStore;

/** Finds the newest copy of the tree that the block servers have. */
final class BeaconSearch {
  private static final Comparator<TreeCopy> OLDEST_FIRST =
      Comparator.comparingLong(TreeCopy::getRecovered)
          .thenComparingLong(TreeCopy::getLastBatch)
          .thenComparingLong(TreeCopy::getTaken);

  private BeaconSearch() {}

  /** Fails if a live server cannot be listed, rather than settle for an older copy. */
  static TreeCopy newest(Roster roster, BlockAdmin admin, TreeStore store) throws IOException {
    Set<Locator> candidates = new HashSet<>();
    // A lender could make up a beacon, and so the whole tree.
    for (Server server : trusted(roster)) {
      admin.index(
          server,
          "",
          copy -> {
            if (copy.block().size() == Beacons.SIZE) {
              candidates.add(copy.block());
            }
          });
    }
    List<TreeCopy> copies = new ArrayList<>();
    for (Locator block : candidates) {
      read(block, store)
          .filter(copy -> copy.getClusterId().equals(roster.clusterId()))
          .ifPresent(copies::add);
    }
    return copies.stream()
        .max(OLDEST_FIRST)
        .orElseThrow(
            () ->
                new IOException(
                    "The "
                        + roster.live().size()
                        + " live block servers have no copy of the tree. Start the others, or import a file from 'ff name export'."));
  }

  /**
   * Fails if the servers that the search could not see are enough to hide a newer copy than the one
   * with this seal. An import cannot be taken back, since it makes its own copy the newest.
   *
   * @param without the servers that the admin has given up
   */
  static void requireNewest(Seal seal, Roster searched, List<String> without) throws IOException {
    List<String> unseen = new ArrayList<>(seal.getServers());
    searched.live().stream()
        .filter(server -> server.report().failedVolumes().isEmpty())
        .forEach(server -> unseen.remove(server.id()));
    if (unseen.size() >= seal.getCopies() && !without.containsAll(unseen)) {
      throw new IOException(
          "Nothing was imported: a newer copy of the tree may be on block servers that have not joined, or have a failed volume: "
              + Printable.of(String.join(", ", unseen))
              + "\nStart them and try again. If they are gone for good, add --without "
              + Printable.of(String.join(",", unseen)));
    }
  }

  private static List<Server> trusted(Roster roster) {
    return roster.live().stream().filter(server -> !roster.pass().isolates(server)).toList();
  }

  private static Optional<TreeCopy> read(Locator block, TreeStore store) throws IOException {
    try {
      return Beacons.decode(store.read(new Blob(Extents.of(FileContent.of(Segment.whole(block))))));
    } catch (MissingBlockException e) {
      // It may be any file's block, and damage there must not stand in the way of a recovery.
      return Optional.empty();
    }
  }
}
