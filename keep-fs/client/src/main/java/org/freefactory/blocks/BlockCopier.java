package org.freefactory.blocks;

import java.io.IOException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings blocks from one client's cluster, or from those that their hints name, into another
 * client's. Safe for use by many threads.
 *
 * <p>A block crosses once. One server of the target fetches it, and the others copy it from there.
 * That server is told only the source's id, which it looks for among the clusters that it has
 * configured, under whatever name. If no server can fetch it, the bytes pass through this process.
 *
 * <p>That the target has a block's MD5 does not show that it has the bytes. So the source digests
 * its copy with the target's nonce, which also earns the permit there. A block that is new to the
 * target is digested on all its servers, in case one has a twin.
 */
public final class BlockCopier {
  private static final Logger LOG = LoggerFactory.getLogger(BlockCopier.class);

  /** How a block came to be in the target. */
  public enum Way {
    /** It was there already. */
    PRESENT,
    /** From server to server. */
    DIRECT,
    /** Through this process. */
    RELAYED,
    /** Through this process and in two parts, because other bytes have its MD5 there. */
    CUT,
    /** Through this process, and only those parts of a pack that the user may read. */
    EXCERPT
  }

  /** Where a block's bytes are in the target. */
  public record Copied(FileContent content, Way way) {}

  private final BlockClient source;
  private final BlockClient target;
  private final Storage storage;
  private final SecureRandom random = new SecureRandom();

  /** By the id of a source, whether the target's servers have proved able to fetch from it. */
  private final Map<String, Boolean> reachable = new ConcurrentHashMap<>();

  public BlockCopier(BlockClient source, BlockClient target, Storage storage) {
    this.source = source;
    this.target = target;
    this.storage = storage;
  }

  /** Gives the target the block, with all its copies and the present time. */
  public Copied copy(Locator block) throws IOException {
    return source.origins().read(block, this::copy);
  }

  private Copied copy(Origin origin, Locator block) throws IOException {
    Origin home = target.origins().home();
    Locator plain = target.wallet().keep(block.withoutHints());
    List<Segment> readable = origin.cluster().wallet().readable(block);
    // This also finds a block missing at its source, which would look like a refusal to fetch.
    int crc = origin.reader().crc32c(readable.get(0));
    if (origin.clusterId().equals(home.clusterId())) {
      origin
          .cluster()
          .wallet()
          .present(FileContent.of(readable))
          .segments()
          .forEach(range -> target.wallet().keep(range.block()));
      return complete(plain, Way.PRESENT);
    }
    if (readable.get(0).length() < block.size()) {
      return excerpt(origin, readable);
    }
    if (home.reader()
        .claim(
            plain,
            crc,
            storage,
            nonce -> new JointProof.Proof(nonce, origin.reader().digest(block, nonce)))) {
      return complete(plain, Way.PRESENT);
    }
    try {
      Optional<Runnable> undo = fetchDirectly(origin, block);
      if (undo.isEmpty()) {
        return relay(origin, block);
      }
      if (!meetsTwin(origin, block)) {
        return complete(plain, Way.DIRECT);
      }
      undo.get().run();
    } catch (CollisionException e) {
      LOG.debug("The target has a twin of {}", plain, e);
    }
    return cut(origin, block);
  }

  private boolean meetsTwin(Origin origin, Locator block) throws IOException {
    byte[] bytes = new byte[16];
    random.nextBytes(bytes);
    String nonce = HexFormat.of().formatHex(bytes);
    return target
        .origins()
        .home()
        .reader()
        .hasTwin(block.withoutHints(), nonce, origin.reader().digest(block, nonce));
  }

  /** The gaps stay as ranges of the source's block, which no file that may be read has. */
  private Copied excerpt(Origin origin, List<Segment> readable) throws IOException {
    List<Segment> parts = new ArrayList<>();
    int end = 0;
    for (Segment range : readable) {
      parts.add(new Segment(range.block(), end, range.offset() - end));
      ContentOutputStream out = target.create(storage);
      try (out) {
        for (int at = range.offset(); at < range.end(); ) {
          int next =
              Math.min(origin.cluster().wallet().reach(range.block(), at).end(), range.end());
          try (Spool bytes = origin.reader().fetch(new Segment(range.block(), at, next - at))) {
            bytes.feed(out::write);
          }
          at = next;
        }
        parts.addAll(out.finish().segments());
      }
      end = range.end();
    }
    return new Copied(FileContent.of(parts), Way.EXCERPT);
  }

  private Copied complete(Locator block, Way way) throws IOException {
    target.promote(block, storage);
    return new Copied(FileContent.of(Segment.whole(block)), way);
  }

  /** Returns what takes the new copy back, or nothing if no server could fetch one. */
  private Optional<Runnable> fetchDirectly(Origin origin, Locator block) throws IOException {
    String sourceId = origin.clusterId();
    if (!reachable.getOrDefault(sourceId, true)) {
      return Optional.empty();
    }
    try {
      Locator signed = new ClusterHint(sourceId).on(origin.cluster().wallet().lend(block));
      Runnable undo =
          target.writer().fetchForeign(signed, origin.cluster().roster().pass(), storage);
      reachable.put(sourceId, true);
      return Optional.of(undo);
    } catch (TooFewCopiesException e) {
      LOG.debug("No server fetched {}", block.withoutHints(), e);
      reachable.putIfAbsent(sourceId, false);
      return Optional.empty();
    }
  }

  /** The first copy earns the permit that it takes to look for a twin. */
  private Copied relay(Origin origin, Locator block) throws IOException {
    try (Spool bytes = origin.reader().fetchVerified(block)) {
      Runnable undo = target.writer().storeFirstCopy(bytes, storage);
      if (!meetsTwin(origin, block)) {
        return complete(target.wallet().keep(block.withoutHints()), Way.RELAYED);
      }
      undo.run();
      throw new CollisionException(block.md5());
    }
  }

  /** A plain write would meet the twin only if that is on one of the servers that it goes to. */
  private Copied cut(Origin origin, Locator block) throws IOException {
    try (Spool bytes = origin.reader().fetchVerified(block)) {
      FileContent first = target.writer().store(bytes.slice(0, 1), storage);
      FileContent rest = target.writer().store(bytes.slice(1, bytes.size()), storage);
      return new Copied(first.concat(rest), Way.CUT);
    }
  }
}
