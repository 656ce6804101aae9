package org.freefactory.blocks;

import java.io.IOException;
import java.security.SecureRandom;
import java.util.HexFormat;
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
 * <p>That the target has a block's MD5 does not show that it has the bytes. So a server on each
 * side digests its copy with a fresh nonce, and the two results are compared.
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
    CUT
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
    Locator plain = block.withoutHints();
    String sourceId = origin.clusterId();
    // This also finds a block missing at its source, which would look like a refusal to fetch.
    int crc = origin.reader().crc32c(Segment.whole(block));
    if (sourceId.equals(home.clusterId())) {
      return complete(plain, Way.PRESENT);
    }
    byte[] bytes = new byte[16];
    random.nextBytes(bytes);
    String nonce = HexFormat.of().formatHex(bytes);
    Optional<String> held = home.reader().digestIfHeld(plain, nonce);
    if (held.isPresent()) {
      return held.get().equals(origin.reader().digest(block, nonce))
          ? complete(plain, Way.PRESENT)
          : cut(origin, block);
    }
    if (!fetchDirectly(sourceId, block)) {
      return relay(origin, block);
    }
    // A server looks in its own cluster first, where a twin may have turned up meanwhile.
    return home.reader().crc32c(Segment.whole(plain)) == crc
        ? complete(plain, Way.DIRECT)
        : cut(origin, block);
  }

  private Copied complete(Locator block, Way way) throws IOException {
    target.promote(block, storage);
    return new Copied(FileContent.of(Segment.whole(block)), way);
  }

  private boolean fetchDirectly(String sourceId, Locator block) throws IOException {
    if (!reachable.getOrDefault(sourceId, true)) {
      return false;
    }
    try {
      Storage first = storage.isDurable() ? Storage.durable(1) : storage;
      target.promote(new ClusterHint(sourceId).on(block), first);
      reachable.put(sourceId, true);
      return true;
    } catch (TooFewCopiesException | CollisionException e) {
      LOG.debug("No server fetched {}", block.withoutHints(), e);
      reachable.putIfAbsent(sourceId, false);
      return false;
    }
  }

  private Copied relay(Origin origin, Locator block) throws IOException {
    try (Spool bytes = origin.reader().fetchVerified(block)) {
      FileContent content = target.writer().store(bytes, storage);
      return new Copied(content, content.segments().size() == 1 ? Way.RELAYED : Way.CUT);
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
