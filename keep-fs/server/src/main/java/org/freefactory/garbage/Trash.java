package org.freefactory.garbage;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.keep.garbage.Chore;
import org.freefactory.manifest.Locator;

/** Moves copies into the servers' trash and out of it; or, in a dry run, only counts them. */
final class Trash {
  private final BlockAdmin admin;
  private final Servers servers;
  private final Tally tally;
  private final boolean dry;

  Trash(BlockAdmin admin, Servers servers, Tally tally, Chore chore) {
    this.admin = admin;
    this.servers = servers;
    this.tally = tally;
    dry = chore == Chore.DRY_RUN;
  }

  void add(List<Candidates.Listed> garbage) throws IOException {
    for (Candidates.Listed listed : garbage) {
      servers.one(
          listed.server(),
          server -> {
            if (dry || admin.trash(server, listed.copy())) {
              Tally.count(tally.trashed, listed.copy());
            }
          });
    }
    if (dry) {
      tally.bytesInTrash += tally.trashed.getBytes();
    }
  }

  void restoreAll() throws IOException {
    servers.each(server -> restore(server, list(server, copy -> true)));
  }

  /**
   * Deletes what has been in the trash for so long. It first rescues all that is wanted, of any
   * age, since a copy may come of age between the listing and the deletion.
   */
  void empty(Duration life, Predicate<Locator> wanted) throws IOException {
    servers.each(
        server -> {
          List<StoredCopy> leaving =
              list(server, copy -> wanted.test(copy.block()) || copy.age().compareTo(life) >= 0);
          restore(server, leaving.stream().filter(copy -> wanted.test(copy.block())).toList());
          tally.bytesFreed +=
              dry
                  ? leaving.stream()
                      .map(StoredCopy::block)
                      .filter(wanted.negate())
                      .mapToLong(Locator::size)
                      .sum()
                  : admin.emptyTrash(server, life);
        });
  }

  void measure() throws IOException {
    servers.each(server -> list(server, copy -> false));
  }

  /** Returns the copies that are to leave the trash, and counts the others as staying. */
  private List<StoredCopy> list(Server server, Predicate<StoredCopy> leaves) throws IOException {
    List<StoredCopy> leaving = new ArrayList<>();
    admin.listTrash(
        server,
        copy -> {
          if (leaves.test(copy)) {
            leaving.add(copy);
          } else {
            tally.bytesInTrash += copy.block().size();
          }
        });
    return leaving;
  }

  private void restore(Server server, List<StoredCopy> copies) throws IOException {
    for (StoredCopy copy : copies) {
      if (dry || admin.restore(server, copy.block())) {
        Tally.count(tally.restored, copy);
      }
    }
  }
}
