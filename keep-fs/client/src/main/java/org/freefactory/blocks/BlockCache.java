package org.freefactory.blocks;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.jspecify.annotations.Nullable;

/**
 * Keeps what is likely to be read again: small ranges, and whole blocks that were checked by MD5.
 * Callers close the spools that they get. Safe for use by many threads.
 *
 * <p>The whole blocks are not in Caffeine, which may turn a newcomer away. The pack that was just
 * fetched is exactly the one that the next file needs.
 */
final class BlockCache implements AutoCloseable {
  private static final int ENTRY_OVERHEAD = 300;

  private record Key(Locator block, int offset, int length, boolean verified) {}

  private final BlockReader reader;
  private final long blockLimit;

  /** These spools hold no page of a pool and no file, so they need no closing. */
  private final Cache<Key, Spool> small;

  private final Map<Locator, Spool> blocks = new LinkedHashMap<>(16, 0.75f, true);
  private final Set<Locator> arriving = new HashSet<>();
  private long blockBytes;

  BlockCache(BlockReader reader, long limit) {
    this.reader = reader;
    long heap = Runtime.getRuntime().maxMemory();
    blockLimit = limit;
    small =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(Math.min(limit / 8, heap / 32))
            .weigher((Key key, Spool bytes) -> bytes.size() + ENTRY_OVERHEAD)
            .build();
  }

  /** Returns a range, checked by CRC32C. */
  Spool range(Segment range) throws IOException {
    return range.length() <= PagePool.PAGE
        ? small(range, /* verified= */ false)
        : reader.fetch(range);
  }

  /** Returns a block, checked by MD5. Threads that want the same one share a fetch. */
  Spool verified(Locator block) throws IOException {
    if (block.size() <= PagePool.PAGE) {
      return small(Segment.whole(block), /* verified= */ true);
    }
    Locator key = block.withoutHints();
    Spool bytes = takeOrClaim(key);
    if (bytes != null) {
      return bytes;
    }
    try {
      bytes = reader.fetchVerified(block);
      keep(key, bytes.retain());
      return bytes;
    } finally {
      unclaim(key);
    }
  }

  /** Returns a block, checked by MD5, that is to be read once and should displace nothing. */
  Spool verifiedOnce(Locator block) throws IOException {
    return block.size() <= PagePool.PAGE ? verified(block) : reader.fetchVerified(block);
  }

  private Spool small(Segment range, boolean verified) throws IOException {
    Key key = new Key(range.block().withoutHints(), range.offset(), range.length(), verified);
    Spool bytes = small.getIfPresent(key);
    if (bytes == null) {
      bytes = verified ? reader.fetchVerified(range.block()) : reader.fetch(range);
      small.put(key, bytes);
    }
    return bytes.retain();
  }

  private synchronized @Nullable Spool takeOrClaim(Locator block) throws IOException {
    while (arriving.contains(block)) {
      try {
        wait();
      } catch (InterruptedException e) {
        throw Workers.interrupted();
      }
    }
    Spool bytes = blocks.get(block);
    if (bytes == null) {
      arriving.add(block);
      return null;
    }
    return bytes.retain();
  }

  private synchronized void unclaim(Locator block) {
    arriving.remove(block);
    notifyAll();
  }

  /** The newest block stays, whatever the limit. */
  private synchronized void keep(Locator block, Spool bytes) {
    shrinkTo(blockLimit - bytes.size());
    blocks.put(block, bytes);
    blockBytes += bytes.size();
  }

  private void shrinkTo(long limit) {
    Iterator<Spool> oldestFirst = blocks.values().iterator();
    while (blockBytes > limit && oldestFirst.hasNext()) {
      Spool bytes = oldestFirst.next();
      oldestFirst.remove();
      blockBytes -= bytes.size();
      bytes.close();
    }
  }

  @Override
  public synchronized void close() {
    shrinkTo(0);
    small.invalidateAll();
  }
}
