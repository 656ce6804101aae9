package org.freefactory.journal;

import java.io.IOException;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import org.freefactory.keep.wire.EditId;

/** Lets an edit that is sent twice be made once, also while the first is still under way. */
final class Claims {
  interface Attempt {
    long commit() throws IOException;
  }

  private record Claim(String client, long sequence) {}

  private final Receipts receipts;
  private final Map<Claim, CompletableFuture<Long>> underWay = new ConcurrentHashMap<>();

  Claims(Receipts receipts) {
    this.receipts = receipts;
  }

  long once(EditId id, Attempt attempt) throws IOException {
    Claim claim = new Claim(id.getClient(), id.getSequence());
    CompletableFuture<Long> mine = new CompletableFuture<>();
    CompletableFuture<Long> earlier = underWay.putIfAbsent(claim, mine);
    if (earlier != null) {
      return await(earlier);
    }
    try {
      OptionalLong known = receipts.find(id);
      long result = known.isPresent() ? known.getAsLong() : attempt.commit();
      mine.complete(result);
      return result;
    } catch (IOException | RuntimeException | Error e) {
      mine.completeExceptionally(e);
      throw e;
    } finally {
      underWay.remove(claim);
    }
  }

  /** Is not interrupted: to leave early would free the edit's id while the edit may yet land. */
  static <T> T await(CompletableFuture<T> future) throws IOException {
    try {
      return future.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }
}
