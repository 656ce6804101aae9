package org.freefactory.blocks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.IOUtils;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps other clusters' blocks on local disk, for all processes of one account on this node. Safe
 * for use by many threads.
 *
 * <p>Whoever misses a block takes that block's lock and fetches it, while the others wait and then
 * find it. Every read from the disk is checked by MD5, so nothing is synced, and any file may be
 * deleted at any time. A cache that cannot be used costs a warning, and never a read.
 */
final class DiskCache {
  private static final Logger LOG = LoggerFactory.getLogger(DiskCache.class);

  /** Gets a block from its cluster, checked by MD5. */
  @FunctionalInterface
  interface Fetch {
    Spool run() throws IOException;
  }

  private final CacheDirectory directory;
  private final Path spillDirectory;
  private final Duration patience;
  private final AtomicBoolean warned = new AtomicBoolean();

  DiskCache(Configuration configuration, Path spillDirectory) {
    this.spillDirectory = spillDirectory;
    patience = BlockSettings.TIMEOUT.from(configuration);
    directory =
        new CacheDirectory(
            Path.of(RemoteSettings.CACHE_DIRECTORY.from(configuration)),
            RemoteSettings.CACHE_SIZE.from(configuration));
  }

  Spool get(String clusterId, Locator block, Fetch fetch) throws IOException {
    if (!directory.hasRoomFor(block.size())) {
      return fetch.run();
    }
    // The id is another cluster's text, and so no part of a path as it stands.
    String name = block.withoutHints() + "@" + Md5.of(clusterId.getBytes(UTF_8));
    NodeLock turn = null;
    try {
      Spool cached;
      try {
        directory.prepare();
        cached = load(name, block);
        if (cached == null) {
          turn = NodeLock.take(directory.lockFor(name), patience);
          cached = load(name, block);
        }
      } catch (IOException e) {
        warn(e);
        return fetch.run();
      }
      return cached == null ? keep(name, fetch.run()) : cached;
    } finally {
      IOUtils.cleanupWithLogger(LOG, turn);
    }
  }

  private @Nullable Spool load(String name, Locator block) throws IOException {
    try (InputStream in = directory.open(name);
        Spool bytes = new Spool(PagePool.READING, spillDirectory, block.size())) {
      bytes.append(in, block.size());
      if (bytes.md5().equals(block.md5())) {
        return bytes.retain();
      }
    } catch (NoSuchFileException e) {
      return null;
    } catch (EOFException e) {
      LOG.debug("A cached block is cut short", e);
    }
    LOG.warn("The cached copy of block {} is bad, and is fetched again", block.withoutHints());
    directory.remove(name);
    return null;
  }

  private Spool keep(String name, Spool bytes) throws IOException {
    try (bytes) {
      try {
        directory.add(name, bytes, patience);
      } catch (IOException e) {
        warn(e);
      }
      return bytes.retain();
    }
  }

  private void warn(IOException failure) throws InterruptedIOException {
    if (Thread.currentThread().isInterrupted()) {
      throw Workers.interrupted();
    }
    if (!warned.getAndSet(true)) {
      LOG.warn(
          "Reading another cluster without the cache in {} (the setting {}): {}",
          directory,
          RemoteSettings.CACHE_DIRECTORY,
          failure.toString());
    }
  }
}
