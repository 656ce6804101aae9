package org.freefactory.journal;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.freefactory.keep.stored.Edit;
import org.freefactory.keep.stored.Receipt;
import org.freefactory.keep.wire.EditId;

/**
 * The results of committed edits that their clients may still send again. They are rebuilt from the
 * seal and the journal, so they outlast the controller.
 */
final class Receipts {
  /** Far longer than any client keeps trying. */
  private static final Duration KEPT = Duration.ofHours(6);

  private static final class Client {
    final TreeMap<Long, Long> results = new TreeMap<>();
    long oldestPending;
    long lastHeard;
  }

  private final Map<String, Client> clients = new HashMap<>();

  Receipts(List<Receipt> sealed) {
    for (Receipt receipt : sealed) {
      Client client = new Client();
      client.oldestPending = receipt.getOldestPending();
      client.lastHeard = receipt.getLastHeard();
      receipt
          .getResults()
          .forEach((number, result) -> client.results.put(Long.valueOf(number), result));
      clients.put(receipt.getClient(), client);
    }
  }

  /**
   * Returns the result of an edit that is committed.
   *
   * @throws IOException if it is a late copy of one that its client no longer waits for
   */
  synchronized OptionalLong find(EditId id) throws IOException {
    Client client = clients.get(id.getClient());
    if (client != null && id.getSequence() < client.oldestPending) {
      throw new IOException("The edit " + id.getSequence() + " arrived after its client moved on");
    }
    Long result = client == null ? null : client.results.get(id.getSequence());
    return result == null ? OptionalLong.empty() : OptionalLong.of(result);
  }

  synchronized void add(Edit edit, long result) {
    EditId id = edit.getId();
    if (id != null) {
      Client client = clients.computeIfAbsent(id.getClient(), absent -> new Client());
      client.lastHeard = edit.getTime();
      client.oldestPending = Math.max(client.oldestPending, id.getOldestPending());
      client.results.put(id.getSequence(), result);
      client.results.headMap(client.oldestPending).clear();
    }
  }

  /** Forgets the clients that have long been silent, and returns the rest. */
  synchronized List<Receipt> forSeal(long now) {
    clients.values().removeIf(client -> client.lastHeard < now - KEPT.toMillis());
    List<Receipt> receipts = new ArrayList<>();
    clients.forEach(
        (name, client) -> {
          Map<String, Long> results = new HashMap<>();
          client.results.forEach((number, result) -> results.put(number.toString(), result));
          receipts.add(new Receipt(name, client.lastHeard, client.oldestPending, results));
        });
    return receipts;
  }
}
