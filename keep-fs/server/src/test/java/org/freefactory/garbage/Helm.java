package org.freefactory.garbage;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Roster;
import org.freefactory.journal.ClusterIdentity;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.ManifestIndex;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.garbage.Chore;
import org.freefactory.tree.TreeStore;

/** The parts of an active controller, so that a test can act between the steps of a sweep. */
public final class Helm implements Closeable {
  public final BlockClient blocks;
  public final TreeStore store;
  public final Ledger ledger;
  final Admission admission;
  private final Roster roster;
  private final BlockAdmin admin;

  Helm(Configuration configuration, Roster roster, Znodes znodes) throws IOException {
    this.roster = roster;
    blocks = new BlockClient(configuration, () -> roster);
    admin = new BlockAdmin(configuration, roster.clusterId(), roster::pass);
    store = new TreeStore(blocks, new ManifestIndex(znodes));
    ledger =
        new Ledger(znodes, store, ClusterIdentity.establish(znodes, "ann"), 10_000, Duration.ZERO);
    Promotion promotion = new Promotion(() -> roster, admin, blocks, Duration.ZERO);
    admission = new Admission(() -> roster, admin, promotion, Duration.ZERO, Duration.ZERO);
  }

  List<Candidates.Listed> findGarbage() throws IOException {
    return new Sweep(ledger, store, admin, servers(), new Tally(), Chore.COLLECT)
        .findGarbage(Duration.ZERO);
  }

  /** Goes on as a controller would that never learns of a successor. */
  void trash(List<Candidates.Listed> garbage) throws IOException {
    new Trash(admin, servers(), new Tally(), Chore.COLLECT).add(garbage);
  }

  private Servers servers() {
    return new Servers(roster, () -> true);
  }

  @Override
  public void close() throws IOException {
    ledger.close();
    admission.close();
    admin.close();
    blocks.close();
  }
}
