package org.freefactory.blocks;

import static java.util.Comparator.comparing;
import static org.apache.http.HttpStatus.SC_INTERNAL_SERVER_ERROR;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;

import java.io.IOException;
import java.math.BigInteger;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.util.List;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Fetches ranges of blocks from the nearest good copy. Safe for use by many threads. */
final class BlockReader {
  private static final Logger LOG = LoggerFactory.getLogger(BlockReader.class);

  /** How far along a block's order its copies are looked for, once one has been found. */
  private static final int SURVEYED = 16;

  @FunctionalInterface
  private interface Attempt<T> {
    T from(Link link) throws IOException;
  }

  @FunctionalInterface
  private interface Test {
    boolean passes(Bytes bytes) throws IOException;
  }

  private final Cluster cluster;
  private final Locality locality;
  private final Traffic traffic;
  private final Path spillDirectory;
  private final @Nullable DiskCache disk;

  BlockReader(
      Cluster cluster,
      Locality locality,
      Traffic traffic,
      Path spillDirectory,
      @Nullable DiskCache disk) {
    this.cluster = cluster;
    this.locality = locality;
    this.traffic = traffic;
    this.spillDirectory = spillDirectory;
    this.disk = disk;
  }

  /** Returns a range, checked by CRC32C. A whole block from a lender is checked by MD5 too. */
  Spool fetch(Segment range) throws IOException {
    Locator block = range.block();
    boolean whole = range.length() == block.size();
    return fromAnyCopy(
        block,
        link ->
            fetch(
                link,
                range,
                bytes -> !whole || !link.isIsolated() || bytes.md5().equals(block.md5())));
  }

  /** Returns ranges of one block end to end. They are in order, and do not overlap. */
  Spool gather(List<Segment> ranges) throws IOException {
    int size = ranges.stream().mapToInt(Segment::length).sum();
    return fromAnyCopy(
        ranges.get(0).block(),
        link -> {
          try (Spool spool = newSpool(size)) {
            accept(link, ranges, spool, link.gather(ranges, spool));
            return spool.retain();
          }
        });
  }

  Spool newSpool(int expectedSize) {
    return new Spool(PagePool.READING, spillDirectory, expectedSize);
  }

  /** Returns a block, checked by CRC32C and MD5. */
  Spool fetchVerified(Locator block) throws IOException {
    Test hasItsMd5 = bytes -> bytes.md5().equals(block.md5());
    DiskCache.Fetch fetch =
        () -> fromAnyCopy(block, link -> fetch(link, Segment.whole(block), hasItsMd5));
    return disk == null ? fetch.run() : disk.get(cluster.roster().clusterId(), block, fetch);
  }

  /** Has a server digest its copy with a nonce, as for a proof of possession. */
  String digest(Locator block, String nonce) throws IOException {
    return fromAnyCopy(block, link -> link.digest(block, nonce));
  }

  /** Whether any live server has a copy that gives another digest. */
  boolean hasTwin(Locator block, String nonce, String expected) throws IOException {
    Roster roster = cluster.roster();
    for (Server server : roster.servers().stream().filter(this::isWorthAsking).toList()) {
      String digest =
          fromFirst(roster, List.of(server), link -> link.digest(block, nonce), new Problems());
      if (digest != null && !digest.equals(expected)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Proves to any live server that has this block that its bytes are known. Returns whether one
   * has.
   */
  boolean claim(Locator block, int crc32c, Storage storage, Link.Prover prover) throws IOException {
    Roster roster = cluster.roster();
    for (Server server : roster.order(block.md5()).stream().filter(this::isWorthAsking).toList()) {
      // An isolated server gives no permit for a proof.
      if (!roster.pass().isolates(server)
          && Boolean.TRUE.equals(
              fromFirst(
                  roster,
                  List.of(server),
                  link -> link.claim(block, crc32c, storage, prover),
                  new Problems()))) {
        return true;
      }
    }
    return false;
  }

  /** Returns a bit for each position of the block's order whose server says that it has a copy. */
  BigInteger positions(Locator block) throws IOException {
    Roster roster = cluster.roster();
    List<Server> order = roster.order(block.md5());
    Segment some = cluster.wallet().readable(block).get(0);
    Attempt<Integer> head = link -> link.crc32c(some);
    BigInteger positions = BigInteger.ZERO;
    Problems problems = new Problems();
    for (int i = 0; i < order.size() && (i < SURVEYED || positions.signum() == 0); i++) {
      if (!isWorthAsking(order.get(i))) {
        problems.add(order.get(i), new SocketTimeoutException());
      } else if (fromFirst(roster, List.of(order.get(i)), head, problems) != null) {
        positions = positions.setBit(i);
      }
    }
    if (positions.signum() == 0) {
      problems.checkAllowed("read", block);
      throw new MissingBlockException(block, problems, roster);
    }
    return positions;
  }

  private boolean isWorthAsking(Server server) {
    return server.live() && !cluster.isSuspect(server);
  }

  /** Has a server find that its copy has the right MD5. */
  void check(Locator block) throws IOException {
    fromAnyCopy(
        block,
        link -> {
          link.check(block);
          return link;
        });
  }

  int crc32c(Segment range) throws IOException {
    return range.length() == 0 ? 0 : fromAnyCopy(range.block(), link -> link.crc32c(range));
  }

  private Spool fetch(Link link, Segment range, Test md5) throws IOException {
    try (Spool spool = newSpool(range.length())) {
      accept(link, List.of(range), spool, link.get(range, spool));
      if (!md5.passes(spool)) {
        throw report(link, range, "MD5 mismatch");
      }
      return spool.retain();
    }
  }

  /** Counts what has arrived, and refuses it unless it has the CRC32C that the server gave. */
  private void accept(Link link, List<Segment> ranges, Spool spool, int expected)
      throws IOException {
    traffic.fetched.add(spool.size());
    if (spool.crc32c() != expected) {
      Segment first = ranges.get(0);
      int end = ranges.get(ranges.size() - 1).end();
      throw report(link, first, "checksum mismatch in bytes " + first.offset() + " to " + end);
    }
  }

  private static Refusal report(Link link, Segment range, String problem) {
    LOG.warn(
        "Bad copy of block {} on {}: {}",
        range.block().withoutHints(),
        link.server().id(),
        problem);
    try {
      link.check(range.block());
      // The copy is intact: its checksums were bad and are mended, or the network was at fault.
      return new Refusal(SC_SERVICE_UNAVAILABLE, problem);
    } catch (IOException e) {
      return new Refusal(SC_INTERNAL_SERVER_ERROR, problem);
    }
  }

  private <T> T fromAnyCopy(Locator block, Attempt<T> attempt) throws IOException {
    Cluster.Tries tries = cluster.tries();
    Problems problems;
    do {
      problems = new Problems();
      List<Server> order = locality.readingOrder(tries.roster(), block);
      order.sort(comparing(cluster::isSuspect));
      if (order.isEmpty()) {
        problems.addShortage();
      }
      T result = fromFirst(tries.roster(), order, attempt, problems);
      if (result != null) {
        return result;
      }
      // The first server of the order is worth waiting for: it would have an only copy.
      if (problems.showAbsence(tries.roster())
          && problems.lacks(tries.roster().order(block.md5()).get(0))) {
        problems.settle();
      }
    } while (tries.again(problems));
    // A copy that was being moved may have been missed, at its new server and then at its old one.
    List<Server> lacking = tries.roster().servers().stream().filter(problems::lacks).toList();
    T moved = fromFirst(tries.roster(), lacking, attempt, problems);
    if (moved == null) {
      problems.checkAllowed("read", block);
      throw new MissingBlockException(block, problems, tries.roster());
    }
    return moved;
  }

  /** Tries servers in turn, and notes why each failed. Returns null if all did. */
  private <T> @Nullable T fromFirst(
      Roster roster, List<Server> servers, Attempt<T> attempt, Problems problems)
      throws IOException {
    for (Server server : servers) {
      if (Thread.currentThread().isInterrupted()) {
        throw Workers.interrupted();
      }
      try {
        return attempt.from(cluster.link(roster, server));
      } catch (SpillFile.SpillException e) {
        throw e;
      } catch (IOException e) {
        cluster.failed(server, e);
        problems.add(server, e);
      }
    }
    return null;
  }
}
