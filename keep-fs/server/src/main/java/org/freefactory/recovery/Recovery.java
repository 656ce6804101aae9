package org.freefactory.recovery;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.errands.Errands;
import org.freefactory.garbage.Admission;
import org.freefactory.garbage.Collector;
import org.freefactory.journal.Beacons;
import org.freefactory.journal.ClusterIdentity;
import org.freefactory.journal.Ledger;
import org.freefactory.keep.Extents;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.garbage.ImportReply;
import org.freefactory.keep.garbage.ImportReport;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.Seal;
import org.freefactory.keep.stored.TreeCopy;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Codec;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.UnavailableException;
import org.freefactory.text.Printable;
import org.freefactory.tree.LongManifests;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Scan;
import org.freefactory.tree.Totals;
import org.freefactory.tree.TreeStore;
import org.jspecify.annotations.Nullable;

/**
 * Gives a new ZooKeeper the tree of a lost one.
 *
 * <p>An unused ZooKeeper that hears from a cluster's volumes takes their id, and from then on
 * awaits an import: its tree is not theirs, so nothing may be changed or collected on its word.
 */
public final class Recovery implements Closeable {
  /** Leaves out the ids that were given away after the copy was taken. */
  private static final long IDS_SKIPPED = 1L << 40;

  private record Checked(TreeCopy copy, Seal seal, List<String> warnings) {}

  private final Configuration configuration;
  private final ClusterIdentity cluster;
  private final Ledger ledger;
  private final TreeStore store;
  private final LongManifests longManifests;
  private final Admission admission;
  private final BlockAdmin admin;
  private final Supplier<Roster> roster;
  private final Errands errands = new Errands();

  public Recovery(
      Configuration configuration,
      ClusterIdentity cluster,
      Ledger ledger,
      TreeStore store,
      LongManifests longManifests,
      Admission admission,
      BlockAdmin admin,
      Supplier<Roster> roster) {
    this.configuration = configuration;
    this.cluster = cluster;
    this.ledger = ledger;
    this.store = store;
    this.longManifests = longManifests;
    this.admission = admission;
    this.admin = admin;
    this.roster = roster;
  }

  /** Returns what callers are told while the cluster awaits an import. */
  public static String advice(ClusterIdentity cluster) {
    return "The block servers belong to the cluster "
        + cluster.id()
        + ", but ZooKeeper does not have its tree."
        + " Correct keep.zookeeper and keep.zookeeper.root; or, if it is lost, run 'ff name import'.";
  }

  /** Is told that the first block server to call belongs to a cluster already. */
  public void adopt(String clusterId) throws IOException {
    Totals totals = ledger.tree().root().totals();
    if (cluster.awaitsImport() || totals.bytes() > 0 || totals.names() > 0) {
      return;
    }
    if (!ledger.isStopped()) {
      ledger.replace(
          new ClusterIdentity(clusterId, cluster.owner(), cluster.created(), 0, true), null);
    }
    throw new UnavailableException("The controller is taking on the cluster " + clusterId);
  }

  public void serve(Dispatcher routes) {
    routes.on(
        KeepCalls.IMPORTABLE,
        (caller, request) -> {
          checkImportable(request.getCopy());
          return new ImportReply(null);
        });
    routes.on(
        KeepCalls.IMPORT,
        (caller, request) -> {
          checkImportable(request.getCopy());
          Checked checked =
              errands.poll(
                  request.getId(),
                  Checked.class,
                  () -> check(request.getCopy(), request.getWithout()));
          // Installing ends the term, so it is done where its result can still reach the caller.
          return new ImportReply(checked == null ? null : install(checked));
        });
  }

  private void checkImportable(@Nullable TreeCopy copy) throws IOException {
    if (roster.get().servers().isEmpty()) {
      throw new IOException(
          "No block server has joined yet. Start them on their old volumes first.");
    }
    if (copy != null) {
      Beacons.checkFormat(copy);
      if (!copy.getClusterId().equals(cluster.id())) {
        throw new IOException(
            "This is the tree of the cluster "
                + Printable.of(copy.getClusterId())
                + ", but the block servers belong to "
                + cluster.id()
                + ". To move data between clusters, use 'ff copy'.");
      }
    }
    if (!cluster.awaitsImport()) {
      throw new IOException("This cluster has its tree. An import is for a new, empty ZooKeeper.");
    }
  }

  private Checked check(@Nullable TreeCopy given, List<String> without) throws IOException {
    Roster searched = roster.get();
    TreeCopy copy = given == null ? BeaconSearch.newest(searched, admin, store) : given;
    Beacons.checkFormat(copy);
    Inspection inspection = new Inspection(admission);
    inspection.record(TreePath.ROOT, Extents.content(copy.getSeal().getParts()));
    Seal seal = Codec.of(Seal.class).decode(store.read(copy.getSeal()));
    if (given == null) {
      BeaconSearch.requireNewest(seal, searched, without);
    }
    Namespace tree = new Namespace(store.unseal(seal.getRoot()), seal.getNextId());
    Scan scan = new Scan(store, inspection).add(tree, TreePath.ROOT);
    scan.finish();
    for (Map.Entry<Key, Blob> manifest : scan.longManifests().entrySet()) {
      longManifests.add(manifest.getKey(), manifest.getValue());
    }
    return new Checked(copy, seal, inspection.finish());
  }

  private synchronized ImportReport install(Checked checked) throws IOException {
    if (ledger.isStopped()) {
      throw new UnavailableException("The controller is reading its tree");
    }
    TreeCopy copy = checked.copy();
    Seal seal = checked.seal();
    long now = Math.max(System.currentTimeMillis(), copy.getRecovered() + 1);
    ClusterIdentity recovered =
        new ClusterIdentity(cluster.id(), copy.getOwner(), copy.getCreated(), now, false);
    Roster joined = roster.get();
    ledger.replace(
        recovered,
        new Seal(
            seal.getRoot(),
            seal.getNextId() + IDS_SKIPPED,
            seal.getReceipts(),
            seal.getChanged(),
            joined.servers().stream().map(Server::id).toList(),
            joined.copies()));
    Totals totals = store.unseal(seal.getRoot()).totals();
    return new ImportReport(
        copy.getTaken(),
        totals.names(),
        totals.files(),
        Collector.safeUntil(recovered, configuration).toEpochMilli(),
        checked.warnings());
  }

  @Override
  public void close() {
    errands.close();
  }
}
