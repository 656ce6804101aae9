package org.freefactory.blocks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stores single blocks. Safe for use by many threads. */
final class BlockWriter {
  private static final Logger LOG = LoggerFactory.getLogger(BlockWriter.class);

  /** Up to this size, sending a block costs no more than asking whether it is needed. */
  static final int TINY = 16 << 10;

  private static final int LARGE = 1 << 20;

  /** A write that gives a receipt if it made a new copy. */
  @FunctionalInterface
  private interface Undoable {
    Optional<String> run(Link link, Storage storage) throws IOException;
  }

  private final Cluster cluster;
  private final Workers workers;
  private final Traffic traffic;
  private final Duration timeout;
  private final Path spillDirectory;

  /** Keeps hundreds of streams from swamping the servers. Small blocks do not queue behind it. */
  private final Semaphore largeUploads = new Semaphore(16, true);

  BlockWriter(
      Cluster cluster, Workers workers, Traffic traffic, Duration timeout, Path spillDirectory) {
    this.cluster = cluster;
    this.workers = workers;
    this.traffic = traffic;
    this.timeout = timeout;
    this.spillDirectory = spillDirectory;
  }

  Spool newSpool() {
    return new Spool(PagePool.WRITING, spillDirectory, 0);
  }

  /** Whether one more block would fit in memory, and leave room for another stream's. */
  boolean hasMemoryToSpare() {
    return PagePool.WRITING.availableBytes() >= 2L * Locator.MAX_SIZE;
  }

  /** Stores a spool in the background, and then closes it. */
  CompletableFuture<FileContent> startStoring(Spool spool, Storage storage) {
    return workers
        .start(() -> store(spool, storage))
        .whenComplete((content, failure) -> spool.close());
  }

  /** Stores the bytes as one block, or as two if another block has their MD5. */
  FileContent store(Bytes bytes, Storage storage) throws IOException {
    if (bytes.size() == 0) {
      return FileContent.EMPTY;
    }
    try {
      Locator block = bytes.size() < LARGE ? upload(bytes, storage) : uploadInTurn(bytes, storage);
      return FileContent.of(Segment.whole(block));
    } catch (CollisionException e) {
      if (storage.isManifest() || bytes.size() == 1) {
        throw e;
      }
      // A collision depends on where MD5's own 64-byte blocks begin, so a shift by one undoes it.
      return store(bytes.slice(0, 1), storage).concat(store(bytes.slice(1, bytes.size()), storage));
    }
  }

  void promote(Locator block, Storage storage) throws IOException {
    if (block.size() > 0) {
      Roster roster = cluster.roster();
      new Replication(
              cluster,
              workers,
              timeout,
              block,
              link -> link.fetch(block, storage, Duration.ZERO, () -> roster))
          .run(storage);
    }
  }

  /**
   * Has one server fetch a block from another cluster, and returns what takes that back.
   *
   * @param signed with a hint that names the cluster, and that cluster's permit
   */
  Runnable fetchForeign(Locator signed, Pass theirs, Storage storage) throws IOException {
    return firstCopy(signed, storage, (link, first) -> link.fetchForeign(signed, theirs, first));
  }

  /** Sends one server the bytes, and returns what takes that back. */
  Runnable storeFirstCopy(Bytes bytes, Storage storage) throws IOException {
    Block block = Block.of(bytes);
    Runnable undo = firstCopy(block.locator(), storage, (link, first) -> link.put(block, first));
    traffic.sent.add(bytes.size());
    return undo;
  }

  private Runnable firstCopy(Locator block, Storage storage, Undoable write) throws IOException {
    Map<Link, String> receipts = new ConcurrentHashMap<>();
    Storage first = storage.isDurable() ? Storage.durable(1) : storage;
    new Replication(
            cluster,
            workers,
            timeout,
            block,
            link -> write.run(link, first).ifPresent(receipt -> receipts.put(link, receipt)))
        .run(first);
    return () -> receipts.forEach((link, receipt) -> undo(link, block.withoutHints(), receipt));
  }

  /** Makes one copy on a chosen server, and cuts the upload off if it stands still. */
  void sendTo(Link link, Block block, Storage storage, Duration age) throws IOException {
    CompletableFuture<Optional<String>> upload = workers.start(() -> link.put(block, storage, age));
    while (!upload
        .handle((receipt, failure) -> true)
        .completeOnTimeout(false, timeout.toMillis() / 4 + 1, MILLISECONDS)
        .join()) {
      if (link.isStalled(timeout)) {
        link.cut();
      }
    }
    Workers.await(upload);
  }

  void release(String holder) throws IOException {
    Storage.checkHolder(holder);
    Roster roster = cluster.roster();
    Map<Server, CompletableFuture<Link>> releases = new LinkedHashMap<>();
    for (Server server : roster.live()) {
      Link link = cluster.link(roster, server);
      releases.put(
          server,
          workers.start(
              () -> {
                link.release(holder);
                return link;
              }));
    }
    for (Map.Entry<Server, CompletableFuture<Link>> release : releases.entrySet()) {
      try {
        Workers.await(release.getValue());
      } catch (IOException e) {
        cluster.failed(release.getKey(), e);
        LOG.debug("The scratch of {} on {} is left to expire", holder, release.getKey().id(), e);
      }
    }
  }

  private Locator uploadInTurn(Bytes bytes, Storage storage) throws IOException {
    try {
      largeUploads.acquire();
    } catch (InterruptedException e) {
      throw Workers.interrupted();
    }
    try {
      return upload(bytes, storage);
    } finally {
      largeUploads.release();
    }
  }

  private Locator upload(Bytes bytes, Storage storage) throws IOException {
    Block block = Block.of(bytes);
    Locator kept = cluster.wallet().keep(block.locator());
    AtomicBoolean sent = new AtomicBoolean();
    Map<Link, String> receipts = new ConcurrentHashMap<>();
    JointProof proof =
        new JointProof(bytes, cluster.toMake(storage).wantedCopies(cluster.roster()));
    Replication.Copier copier =
        link -> {
          if (bytes.size() <= TINY
              // A joint proof would be good at the block's other servers too.
              || !link.claim(
                  block.locator(),
                  block.crc32c(),
                  storage,
                  (link.isIsolated() ? new JointProof(bytes, 1) : proof)::prove)) {
            link.put(block, storage).ifPresent(receipt -> receipts.put(link, receipt));
            sent.set(true);
          }
        };
    try {
      new Replication(cluster, workers, timeout, block.locator(), copier).run(storage);
    } catch (CollisionException e) {
      receipts.forEach((link, receipt) -> undo(link, block.locator(), receipt));
      throw e;
    }
    (sent.get() ? traffic.sent : traffic.alreadyStored).add(bytes.size());
    return kept;
  }

  /** A server that lacked the older block took ours, and would hand it to that block's readers. */
  private static void undo(Link link, Locator block, String receipt) {
    try {
      link.undo(block, receipt);
    } catch (IOException e) {
      LOG.warn("{} keeps a colliding copy of {}: {}", link.server().id(), block, e.toString());
    }
  }
}
