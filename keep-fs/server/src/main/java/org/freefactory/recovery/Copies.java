package org.freefactory.recovery;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.freefactory.errands.Errands;
import org.freefactory.journal.Ledger;
import org.freefactory.journal.Sealer;
import org.freefactory.keep.Extents;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.garbage.Export;
import org.freefactory.keep.garbage.ExportReply;
import org.freefactory.keep.stored.Seal;
import org.freefactory.keep.stored.TreeCopy;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Codec;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.text.Printable;
import org.freefactory.tree.Place;
import org.freefactory.tree.Scan;
import org.freefactory.tree.TreeStore;

/** Keeps the copy of the tree in blocks fresh, and exports it. That copy is the latest seal. */
public final class Copies implements Closeable {
  /** A seal with much to write puts the next off, so that copies fill the disks only slowly. */
  private static final Duration PAUSE_PER_ENTRY = Duration.ofMillis(10);

  private final Ledger ledger;
  private final TreeStore store;
  private final Errands errands = new Errands();
  private long lastCopied = System.nanoTime();

  public Copies(Ledger ledger, TreeStore store, Duration interval) {
    this.ledger = ledger;
    this.store = store;
    errands.repeat(interval, "keep a copy of the tree in blocks", this::refresh);
  }

  public void serve(Dispatcher routes) {
    routes.on(
        KeepCalls.EXPORT,
        (caller, request) ->
            new ExportReply(errands.poll(request.getId(), Export.class, this::export)));
  }

  private void refresh() throws IOException {
    Sealer sealer = ledger.sealer();
    if (!sealer.isSealed()
        && System.nanoTime() - lastCopied
            >= PAUSE_PER_ENTRY.multipliedBy(sealer.lastWritten()).toNanos()) {
      sealer.seal();
      lastCopied = System.nanoTime();
    }
  }

  private Export export() throws IOException {
    TreeCopy copy = ledger.sealer().seal();
    Records records = new Records();
    records.record(TreePath.ROOT, Extents.content(copy.getSeal().getParts()));
    Seal seal = Codec.of(Seal.class).decode(store.read(copy.getSeal()));
    new Scan(store, records).addRecords(TreePath.ROOT, store.unseal(seal.getRoot())).finish();
    return new Export(copy, List.copyOf(records.blocks));
  }

  private static final class Records implements Scan.Visitor {
    final Set<String> blocks = new LinkedHashSet<>();

    @Override
    public void file(List<Place> places, TreePath below, FileContent content, int copies) {
      // The bytes of files stay on the block servers.
    }

    @Override
    public void record(TreePath described, FileContent content) {
      content.segments().forEach(segment -> blocks.add(segment.block().toString()));
    }

    @Override
    public void unreadable(TreePath path, IOException why) throws IOException {
      throw new IOException(
          "Cannot export " + Printable.of(KeepPaths.uri(path)) + ": " + why.getMessage(), why);
    }
  }

  @Override
  public void close() {
    errands.close();
  }
}
