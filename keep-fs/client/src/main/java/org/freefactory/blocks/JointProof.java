package org.freefactory.blocks;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Proves one block to all its servers with one pass over its bytes. Their nonces go into one
 * digest, which shows each of them as much as a digest of its own nonce would. Safe for use by many
 * threads, one for each server.
 */
final class JointProof {
  /** A digest of the block, after these nonces. */
  record Proof(String nonces, String digest) {}

  private record Round(List<String> nonces, CompletableFuture<Proof> proof) {}

  private final Bytes bytes;
  private final int servers;
  private @Nullable Round open;

  /** Takes how many servers are being offered the block. */
  JointProof(Bytes bytes, int servers) {
    this.bytes = bytes;
    this.servers = Math.min(servers, BlockProtocol.MOST_NONCES);
  }

  /** The first to come does the work, for all who join it in time. */
  Proof prove(String nonce) throws IOException {
    Round round;
    boolean first;
    synchronized (this) {
      first = open == null;
      round = open == null ? new Round(new ArrayList<>(), new CompletableFuture<>()) : open;
      round.nonces().add(nonce);
      open = round.nonces().size() < servers ? round : null;
      notifyAll();
    }
    if (first) {
      try {
        round.proof().complete(digest(gather(round)));
      } catch (IOException | RuntimeException | Error e) {
        round.proof().completeExceptionally(e);
      }
    }
    return Workers.await(round.proof());
  }

  /** Waits for the others about as long as a second pass would take: a nanosecond a byte. */
  private synchronized String gather(Round round) throws IOException {
    long deadline = System.nanoTime() + bytes.size();
    try {
      while (round.equals(open) && deadline - System.nanoTime() > 0) {
        NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
      return String.join("", round.nonces());
    } catch (InterruptedException e) {
      throw Workers.interrupted();
    } finally {
      open = round.equals(open) ? null : open;
    }
  }

  private Proof digest(String nonces) throws IOException {
    MessageDigest digest = BlockProtocol.startProof(nonces);
    bytes.feed(digest::update);
    return new Proof(nonces, HexFormat.of().formatHex(digest.digest()));
  }
}
