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
import java.util.Locale;
import java.util.OptionalLong;
import java.util.concurrent.Semaphore;
import java.util.regex.Pattern;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.freefactory.access.Audit;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Refusal;
import org.freefactory.journal.Beacons;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.Terms;

/** The routes that store a block: from its bytes, from a proof of them, or from another server. */
final class Writes {
  private static final Pattern NONCES =
      Pattern.compile(
          "([0-9a-f]{" + BlockProtocol.NONCE_DIGITS + "}){1," + BlockProtocol.MOST_NONCES + "}");

  @FunctionalInterface
  private interface Write {
    Locator run(Terms terms) throws IOException;
  }

  private final String serverId;
  private final BlockStore store;
  private final Fetcher fetcher;
  private final Semaphore slots;
  private final int atOnce;
  private final SecureRandom random = new SecureRandom();
  private volatile boolean draining;

  /** Each is good for one proof, so a proof that was overheard is worth nothing. */
  private final Cache<String, Md5> nonces =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(50_000)
          .expireAfterWrite(Duration.ofMinutes(10))
          .build();

  Writes(String serverId, BlockStore store, Fetcher fetcher, int atOnce) {
    this.serverId = serverId;
    this.store = store;
    this.fetcher = fetcher;
    slots = new Semaphore(atOnce, true);
    this.atOnce = atOnce;
  }

  /** Says whether writes are refused from now on. */
  void setDraining(boolean draining) {
    this.draining = draining;
  }

  /** Whether no write is under way, and none will begin. */
  boolean haveCeased() {
    return draining && slots.availablePermits() == atOnce;
  }

  Locator put(
      Visitor visitor, Target target, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    OptionalLong size = new Headers(request).bodySize();
    if (size.equals(OptionalLong.of(0))) {
      if (target.isEmptyBlock()) {
        return Locator.EMPTY;
      }
      String theirs = request.getHeader(BlockProtocol.SOURCE_PASS);
      if (target.locator().isPresent() && theirs != null) {
        return inSlot(
            visitor,
            request,
            terms ->
                received(
                    visitor,
                    fetcher.fetchForeign(target.locator().get(), theirs, terms),
                    response));
      }
      if (target.locator().isPresent()) {
        visitor.requireAnyPart(target);
        return inSlot(visitor, request, terms -> fetch(target, terms));
      }
    }
    if (size.isPresent() && !target.admits(size.getAsLong())) {
      throw new Refusal(SC_BAD_REQUEST, "wrong size: the body has " + size.getAsLong() + " bytes");
    }
    BlockStore.Body body =
        visitor.isAdmin()
            ? request::getInputStream
            : () -> Beacons.refuse(request.getInputStream(), size);
    return inSlot(
        visitor,
        request,
        terms -> received(visitor, store.write(target.md5(), size, body, terms), response));
  }

  private static Locator received(
      Visitor visitor, BlockStore.Written written, HttpServletResponse response) {
    written.receipt().ifPresent(text -> response.setHeader(BlockProtocol.RECEIPT, text));
    return visitor.reward(written.block());
  }

  private Locator fetch(Target target, Terms terms) throws IOException {
    try {
      Locator block = unlessBad(target, copy -> copy.sendAll(run -> {}));
      store.refresh(block.md5(), terms);
      return block;
    } catch (Refusal e) {
      if (e.status() != SC_NOT_FOUND) {
        throw e;
      }
      return fetcher.fetch(target.locator().orElseThrow(), terms);
    }
  }

  /** Only one who may read all of a block may have it put where a lender can read it. */
  Locator send(Visitor visitor, Target target, HttpServletRequest request) throws IOException {
    visitor.requireWhole(target);
    Headers headers = new Headers(request);
    Locator block =
        target
            .locator()
            .orElseThrow(() -> new Refusal(SC_BAD_REQUEST, "this takes a locator, with its size"))
            .withoutHints();
    String to = headers.required(BlockProtocol.TARGET);
    fetcher.send(block, to, headers.terms(visitor));
    Audit.allowed(visitor.identity(), "send", "block", block, "server", to);
    return block;
  }

  /** Gives a nonce if a block with this MD5, size and CRC32C is here. */
  String offer(Target target, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String offered = new Headers(request).required(BlockProtocol.CRC32C);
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

  Locator prove(Visitor visitor, Target target, HttpServletRequest request) throws IOException {
    String nonce = new Headers(request).required(BlockProtocol.NONCE);
    String claimed = new Headers(request).required(BlockProtocol.PROOF);
    if (!spendOwn(nonce, target.md5())) {
      throw sendTheBytes();
    }
    return inSlot(
        visitor,
        request,
        terms -> {
          MessageDigest proof = BlockProtocol.startProof(nonce);
          Locator block = unlessBad(target, copy -> copy.sendAll(proof::update));
          if (!HexFormat.of().formatHex(proof.digest()).equals(claimed)) {
            throw sendTheBytes();
          }
          store.refresh(block.md5(), terms);
          return visitor.reward(block);
        });
  }

  /** Uses up this server's nonce, which may stand among those of the block's other servers. */
  private boolean spendOwn(String joined, Md5 block) {
    if (NONCES.matcher(joined).matches()) {
      for (int at = 0; at < joined.length(); at += BlockProtocol.NONCE_DIGITS) {
        if (nonces.asMap().remove(joined.substring(at, at + BlockProtocol.NONCE_DIGITS), block)) {
          return true;
        }
      }
    }
    return false;
  }

  String undo(Target target, HttpServletRequest request) throws IOException {
    if (!store.undo(target.md5(), new Headers(request).required(BlockProtocol.RECEIPT))) {
      throw new Refusal(SC_CONFLICT, "that write can no longer be undone");
    }
    return "undone";
  }

  /** To a writer, a copy that is bad, missing or of other bytes is all one. */
  private <T> T unlessBad(Target target, BlockStore.Reading<T> reading) throws IOException {
    try {
      return target.read(store, reading);
    } catch (Refusal e) {
      throw sendTheBytes();
    }
  }

  /** Whether it is rot or a collision is settled when the bytes arrive and are compared. */
  private static Refusal sendTheBytes() {
    return new Refusal(SC_NOT_FOUND, "no block with those bytes; send them");
  }

  private Locator inSlot(Visitor visitor, HttpServletRequest request, Write write)
      throws IOException {
    Terms terms = new Headers(request).terms(visitor);
    try {
      if (!slots.tryAcquire(2, SECONDS)) {
        throw new Refusal(SC_SERVICE_UNAVAILABLE, "busy: at its limit of " + ServerSettings.WRITES);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("the server is stopping");
    }
    try {
      // Asked with a slot in hand, so that no write slips past haveCeased().
      if (draining) {
        throw new Refusal(SC_SERVICE_UNAVAILABLE, "draining");
      }
      Locator block = write.run(terms);
      Audit.allowed(
          visitor.identity(),
          "write",
          "block",
          block.withoutHints(),
          "class",
          terms.storageClass().name().toLowerCase(Locale.ROOT),
          "server",
          serverId);
      return block;
    } finally {
      slots.release();
    }
  }
}
