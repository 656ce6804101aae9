package org.freefactory.blocks;

import java.net.URI;
import org.freefactory.blocks.wire.ServerRecord;

/**
 * A block server as the controller last knew it.
 *
 * @param id stays the same when the server restarts, even at another address
 * @param capacity the bytes that it can hold in all, which is its weight in placement
 * @param absence why it is not live, such as "stopped"; empty if it is
 */
public record Server(
    String id, URI uri, String host, String rack, long capacity, long used, String absence) {

  /** Reads the wire form. */
  public static Server from(ServerRecord wire) {
    return new Server(
        wire.getId(),
        URI.create(wire.getUrl()),
        wire.getHost(),
        wire.getRack(),
        wire.getCapacity(),
        wire.getUsed(),
        wire.getAbsence());
  }

  public ServerRecord toWire() {
    return new ServerRecord(id, uri.toString(), host, rack, capacity, used, absence);
  }

  public boolean live() {
    return absence.isEmpty();
  }

  /** Returns this server as one that is not live. */
  public Server absent(String reason) {
    return new Server(id, uri, host, rack, capacity, used, reason);
  }
}
