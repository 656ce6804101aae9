package org.freefactory.volumes;

import static org.apache.http.HttpStatus.SC_BAD_REQUEST;
import static org.apache.http.HttpStatus.SC_CONFLICT;
import static org.apache.http.HttpStatus.SC_INTERNAL_SERVER_ERROR;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.hashing.Hasher;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One server's blocks, by MD5. Safe for use by many threads.
 *
 * <p>Every change to a block's files happens under that block's lock, which is never held while
 * waiting for a client. Reading takes no lock: a file is only ever renamed, never rewritten.
 */
public final class BlockStore {
  private static final Logger LOG = LoggerFactory.getLogger(BlockStore.class);

  /** Is shown each block of a listing. */
  @FunctionalInterface
  public interface Visitor {
    void visit(StoredCopy copy) throws IOException;
  }

  /** Does something with a block while it is open. */
  @FunctionalInterface
  public interface Reading<T> {
    T apply(OpenCopy copy) throws IOException;
  }

  /** Opens the bytes of a write, once there is room for them. */
  @FunctionalInterface
  public interface Body {
    InputStream open() throws IOException;
  }

  /**
   * What came of a write.
   *
   * @param receipt for {@link #undo}; there is one only if the block was new here
   */
  public record Written(Locator block, Optional<String> receipt) {}

  private final Volumes volumes;
  private final LongAdder damaged = new LongAdder();
  private final Object[] locks = Stream.generate(Object::new).limit(1024).toArray();
  private final Cache<Md5, String> receipts =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(50_000)
          .expireAfterWrite(Duration.ofMinutes(10))
          .build();

  public BlockStore(Volumes volumes) {
    this.volumes = volumes;
  }

  /**
   * Stores bytes that have this MD5. If they are here already, that copy gets the present time; if
   * it has rotted, it is replaced.
   *
   * @throws Refusal 400 for another MD5, 409 for a collision, 413, or 507; nothing has changed
   */
  public Written write(Md5 md5, OptionalLong size, Body body, Terms terms) throws IOException {
    long most = size.orElse(Locator.MAX_SIZE);
    if (most > Locator.MAX_SIZE) {
      throw Arrival.tooLarge();
    }
    // A full server still takes a duplicate, which needs its room only for a moment.
    Optional<Copy> known = volumes.find(md5);
    try (Arrival arrival =
        known.isPresent() && known.get().volume().isWritable()
            ? new Arrival(known.get().volume(), 0)
            : volumes.admit(most)) {
      try {
        int received = arrival.receive(body.open(), most);
        Hasher.Pending digest = arrival.startHashing();
        if (received > 0 && known.isEmpty() && terms.isDurable()) {
          arrival.sync();
        }
        Locator block = new Locator(digest.await(), received);
        if (!block.md5().equals(md5)) {
          throw new Refusal(
              SC_BAD_REQUEST,
              "wrong digest: the bytes have the MD5 " + block.md5() + ", not " + md5);
        }
        if (block.size() == 0) {
          return new Written(block, Optional.empty());
        }
        return new Written(block, commit(md5, arrival, terms));
      } catch (IOException e) {
        throw !(e instanceof Refusal) && arrival.isDiskFull() ? volumes.filled(most) : e;
      }
    }
  }

  private Optional<String> commit(Md5 md5, Arrival arrival, Terms terms) throws IOException {
    synchronized (lock(md5)) {
      Copy known = volumes.find(md5).orElse(null);
      if (known == null) {
        arrival.install(md5, terms);
        String receipt = UUID.randomUUID().toString();
        receipts.put(md5, receipt);
        return Optional.of(receipt);
      }
      if (arrival.hasSameBytesAs(known)) {
        known.refresh(terms);
      } else if (check(md5)) {
        throw new Refusal(SC_CONFLICT, "MD5 collision: a different block is stored as " + md5);
      } else {
        // It stands in for the rotted copy, for all who wrote that one.
        arrival.install(
            md5, Terms.of(terms.isDurable() ? StorageClass.DURABLE : known.storageClass()));
      }
      receipts.invalidate(md5);
      return Optional.empty();
    }
  }

  /**
   * Does to a stored block what a duplicate write does: refreshes its time, and may promote it.
   *
   * @throws Refusal 404 if it is not here
   */
  public void refresh(Md5 md5, Terms terms) throws IOException {
    synchronized (lock(md5)) {
      receipts.invalidate(md5);
      volumes.find(md5).orElseThrow(BlockStore::notHere).refresh(terms);
    }
  }

  /** Somebody relies on the copy, so the write that made it can no longer be undone. */
  void forgetReceipt(Md5 md5) {
    receipts.invalidate(md5);
  }

  /** Takes back the write that gave this receipt, unless another write has relied on it since. */
  public boolean undo(Md5 md5, String receipt) throws IOException {
    synchronized (lock(md5)) {
      Optional<Copy> copy = volumes.find(md5);
      if (copy.isEmpty() || !receipts.asMap().remove(md5, receipt)) {
        return false;
      }
      copy.get().delete();
      copy.get().syncDirectory();
      return true;
    }
  }

  /**
   * Reads a block. If it proves to disagree with its checksums, it is {@linkplain #check checked}.
   *
   * @throws Refusal 404 if it is not here, 500 if it was bad, 503 if only its checksums were
   */
  public <T> T read(Md5 md5, Reading<T> reading) throws IOException {
    try (OpenCopy copy = open(md5)) {
      return reading.apply(copy);
    } catch (SuspectCopyException e) {
      throw check(md5)
          ? new Refusal(SC_SERVICE_UNAVAILABLE, "its checksums had to be made anew; ask again")
          : new Refusal(SC_INTERNAL_SERVER_ERROR, "bad copy: " + e.getMessage());
    }
  }

  private OpenCopy open(Md5 md5) throws IOException {
    try {
      return OpenCopy.of(volumes.find(md5).orElseThrow(BlockStore::notHere));
    } catch (NoSuchFileException | SuspectCopyException | Refusal e) {
      // It may have been on the move from scratch to durable, or lost its checksums in a crash.
      synchronized (lock(md5)) {
        Copy copy = volumes.find(md5).orElseThrow(BlockStore::notHere);
        if (e instanceof SuspectCopyException && !check(md5)) {
          throw e;
        }
        return OpenCopy.of(copy);
      }
    }
  }

  /** Returns whether a block is here and has its MD5. A copy that does not is set aside. */
  public boolean check(Md5 md5) throws IOException {
    return verdict(md5).orElse(false);
  }

  /** As {@link #check}, but gives nothing for a block that is not here. */
  public Optional<Boolean> verdict(Md5 md5) throws IOException {
    synchronized (lock(md5)) {
      Optional<Copy> copy = volumes.find(md5);
      return copy.isEmpty() ? Optional.empty() : Optional.of(check(copy.get()));
    }
  }

  /** The caller holds the block's lock. */
  boolean check(Copy copy) throws IOException {
    if (copy.verify()) {
      return true;
    }
    Path grave = copy.setAside();
    damaged.increment();
    LOG.warn("The block {} no longer has its MD5; moved it to {}", copy.md5(), grave);
    return false;
  }

  /** Puts back a copy that was set aside, if it is good and has not been replaced. */
  void reconsider(Volume volume, Md5 md5) throws IOException {
    synchronized (lock(md5)) {
      if (volumes.find(md5).isEmpty() && Damaged.putBack(volume, md5)) {
        LOG.info("The block {} has its MD5 after all; put it back", md5);
      }
    }
  }

  /** How many bad copies have been set aside since the server started. */
  public long damaged() {
    return damaged.sum();
  }

  /** Visits the blocks whose MD5 begins with these hex digits, each once, in no special order. */
  public void list(String prefix, Visitor visitor) throws IOException {
    for (String shelf : Shelves.matching(prefix)) {
      for (StoredCopy copy : volumes.list(shelf, prefix)) {
        visitor.visit(copy);
      }
    }
  }

  public boolean hasDurableCopy() throws IOException {
    for (String shelf : Shelves.ALL) {
      if (volumes.list(shelf, "").stream().anyMatch(StoredCopy::durable)) {
        return true;
      }
    }
    return false;
  }

  public static Refusal notHere() {
    return new Refusal(SC_NOT_FOUND, "no such block");
  }

  Object lock(Md5 md5) {
    return locks[Math.floorMod(md5.low(), locks.length)];
  }
}
