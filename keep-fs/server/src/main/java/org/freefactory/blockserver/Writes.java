package org.freefactory.blockserver;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.apache.http.HttpStatus.SC_BAD_REQUEST;
import static org.apache.http.HttpStatus.SC_CONFLICT;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HexFormat;
import java.util.OptionalLong;
import java.util.concurrent.Semaphore;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Refusal;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.OpenCopy;
import org.freefactory.volumes.StorageClass;

/** The routes that store a block: from its bytes, from a proof of them, or from another server. */
final class Writes {
  @FunctionalInterface
  private interface Write {
    Locator run(StorageClass storageClass) throws IOException;
  }

  private final BlockStore store;
  private final Fetcher fetcher;
  private final Semaphore slots;
  private final SecureRandom random = new SecureRandom();

  /** Each is good for one proof, so a proof that was overheard is worth nothing. */
  private final Cache<String, Md5> nonces =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(50_000)
          .expireAfterWrite(Duration.ofMinutes(10))
          .build();

  Writes(BlockStore store, Fetcher fetcher, int atOnce) {
    this.store = store;
    this.fetcher = fetcher;
    slots = new Semaphore(atOnce, true);
  }

  Locator put(Target target, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    OptionalLong size = bodySize(request);
    if (size.equals(OptionalLong.of(0))) {
      if (target.isEmptyBlock()) {
        return Locator.EMPTY;
      }
      if (target.locator().isPresent()) {
        return inSlot(request, storageClass -> fetch(target, storageClass));
      }
    }
    if (size.isPresent() && !target.admits(size.getAsLong())) {
      throw new Refusal(SC_BAD_REQUEST, "wrong size: the body has " + size.getAsLong() + " bytes");
    }
    return inSlot(
        request,
        storageClass -> {
          BlockStore.Written written =
              store.write(target.md5(), size, request::getInputStream, storageClass);
          written.receipt().ifPresent(text -> response.setHeader(BlockProtocol.RECEIPT, text));
          return written.block();
        });
  }

  private Locator fetch(Target target, StorageClass storageClass) throws IOException {
    try {
      Locator block = unlessBad(target, copy -> readAll(copy, run -> {}));
      store.refresh(block.md5(), storageClass);
      return block;
    } catch (Refusal e) {
      if (e.status() != SC_NOT_FOUND) {
        throw e;
      }
      return fetcher.fetch(target.locator().orElseThrow(), storageClass);
    }
  }

  /** Gives a nonce if a block with this MD5, size and CRC32C is here. */
  String offer(Target target, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String offered = header(request, BlockProtocol.CRC32C);
    int stored = unlessBad(target, copy -> copy.crc32c(0, copy.locator().size()));
    if (!HexFormat.of().toHexDigits(stored).equals(offered)) {
      throw sendTheBytes();
    }
    byte[] bytes = new byte[16];
    random.nextBytes(bytes);
    String nonce = HexFormat.of().formatHex(bytes);
    nonces.put(nonce, target.md5());
    response.setHeader(BlockProtocol.NONCE, nonce);
    return nonce;
  }

  Locator prove(Target target, HttpServletRequest request) throws IOException {
    String nonce = header(request, BlockProtocol.NONCE);
    String claimed = header(request, BlockProtocol.PROOF);
    if (!nonces.asMap().remove(nonce, target.md5())) {
      throw sendTheBytes();
    }
    return inSlot(
        request,
        storageClass -> {
          MessageDigest proof = BlockProtocol.startProof(nonce);
          Locator block = unlessBad(target, copy -> readAll(copy, proof::update));
          if (!HexFormat.of().formatHex(proof.digest()).equals(claimed)) {
            throw sendTheBytes();
          }
          store.refresh(block.md5(), storageClass);
          return block;
        });
  }

  String undo(Target target, HttpServletRequest request) throws IOException {
    if (!store.undo(target.md5(), header(request, BlockProtocol.RECEIPT))) {
      throw new Refusal(SC_CONFLICT, "that write can no longer be undone");
    }
    return "undone";
  }

  /** To a writer, a copy that turns out bad is one that is missing. */
  private <T> T unlessBad(Target target, BlockStore.Reading<T> reading) throws IOException {
    try {
      return target.read(store, reading);
    } catch (Refusal e) {
      throw e.status() == SC_NOT_FOUND ? e : sendTheBytes();
    }
  }

  private static Locator readAll(OpenCopy copy, OpenCopy.Sink sink) throws IOException {
    copy.send(0, copy.locator().size(), sink);
    return copy.locator();
  }

  /** Whether it is rot or a collision is settled when the bytes arrive and are compared. */
  private static Refusal sendTheBytes() {
    return new Refusal(SC_NOT_FOUND, "no block with those bytes; send them");
  }

  private Locator inSlot(HttpServletRequest request, Write write) throws IOException {
    StorageClass storageClass = storageClass(request);
    try {
      if (!slots.tryAcquire(2, SECONDS)) {
        throw new Refusal(SC_SERVICE_UNAVAILABLE, "busy: at its limit of " + ServerSettings.WRITES);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("the server is stopping");
    }
    try {
      return write.run(storageClass);
    } finally {
      slots.release();
    }
  }

  private static StorageClass storageClass(HttpServletRequest request) throws Refusal {
    String name = request.getHeader(BlockProtocol.CLASS);
    return switch (name == null ? BlockProtocol.DURABLE : name) {
      case BlockProtocol.DURABLE -> StorageClass.DURABLE;
      case BlockProtocol.SCRATCH -> StorageClass.SCRATCH;
      default -> throw new Refusal(SC_BAD_REQUEST, BlockProtocol.CLASS + " is durable or scratch");
    };
  }

  /** Returns nothing for a body that comes in chunks. */
  private static OptionalLong bodySize(HttpServletRequest request) {
    return request.getHeader("Transfer-Encoding") == null
        ? OptionalLong.of(Math.max(request.getContentLengthLong(), 0))
        : OptionalLong.empty();
  }

  private static String header(HttpServletRequest request, String name) throws Refusal {
    String value = request.getHeader(name);
    if (value == null) {
      throw new Refusal(SC_BAD_REQUEST, "the header " + name + " is missing");
    }
    return value;
  }
}
