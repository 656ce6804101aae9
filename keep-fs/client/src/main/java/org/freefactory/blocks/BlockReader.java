package org.freefactory.blocks;

import static java.util.Comparator.comparing;
import static org.apache.http.HttpStatus.SC_INTERNAL_SERVER_ERROR;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;

import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.List;
import java.util.zip.CRC32C;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Fetches ranges of blocks from the nearest good copy. Safe for use by many threads. */
final class BlockReader {
  private static final Logger LOG = LoggerFactory.getLogger(BlockReader.class);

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

  BlockReader(Cluster cluster, Locality locality, Traffic traffic, Path spillDirectory) {
    this.cluster = cluster;
    this.locality = locality;
    this.traffic = traffic;
    this.spillDirectory = spillDirectory;
  }

  /** Returns a range, checked by CRC32C. */
  Spool fetch(Segment range) throws IOException {
    return fromAnyCopy(range.block(), link -> fetch(link, range, bytes -> true));
  }

  /** Returns a block, checked by CRC32C and MD5. */
  Spool fetchVerified(Locator block) throws IOException {
    Test hasItsMd5 =
        bytes -> {
          MessageDigest md5 = Md5.newDigest();
          bytes.feed(md5::update);
          return Md5.finish(md5).equals(block.md5());
        };
    return fromAnyCopy(block, link -> fetch(link, Segment.whole(block), hasItsMd5));
  }

  int crc32c(Segment range) throws IOException {
    return range.length() == 0 ? 0 : fromAnyCopy(range.block(), link -> link.crc32c(range));
  }

  private Spool fetch(Link link, Segment range, Test md5) throws IOException {
    try (Spool spool = new Spool(PagePool.READING, spillDirectory, range.length())) {
      int expected = link.get(range, spool);
      traffic.fetched.add(range.length());
      CRC32C actual = new CRC32C();
      spool.feed(actual::update);
      if ((int) actual.getValue() != expected) {
        throw report(
            link, range, "checksum mismatch in bytes " + range.offset() + " to " + range.end());
      }
      if (!md5.passes(spool)) {
        throw report(link, range, "MD5 mismatch");
      }
      return spool.retain();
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
      for (Server server : order) {
        if (Thread.currentThread().isInterrupted()) {
          throw Workers.interrupted();
        }
        try {
          return attempt.from(cluster.link(tries.roster(), server));
        } catch (SpillFile.SpillException e) {
          throw e;
        } catch (IOException e) {
          cluster.failed(server, e);
          problems.add(server, e);
        }
      }
      // The first server of the order is worth waiting for: it would have an only copy.
      if (problems.showAbsence(tries.roster())
          && problems.lacks(tries.roster().order(block.md5()).get(0))) {
        problems.settle();
      }
    } while (tries.again(problems));
    throw new MissingBlockException(block, problems, tries.roster());
  }
}
