package org.freefactory.hashing;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.concurrent.CompletableFuture;
import org.freefactory.manifest.Md5;

/** A message that waits for its digest. */
record Job(Message message, CompletableFuture<Md5> digest) {
  private static final int PIECE = 64 << 10;

  Job(Message message) {
    this(message, new CompletableFuture<>());
  }

  /** Completes the job by the JDK's digest. */
  void runAlone() {
    try {
      MessageDigest md5 = Md5.newDigest();
      byte[] piece = new byte[Math.min(message.size(), PIECE)];
      for (int at = 0; at < message.size(); at += PIECE) {
        int length = Math.min(message.size() - at, PIECE);
        message.read(at, piece, length);
        md5.update(piece, 0, length);
      }
      digest.complete(Md5.finish(md5));
    } catch (IOException | RuntimeException e) {
      digest.completeExceptionally(e);
    }
  }
}
