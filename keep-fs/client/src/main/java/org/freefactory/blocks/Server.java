package org.freefactory.blocks;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import org.freefactory.blocks.wire.ServerRecord;
import org.freefactory.text.Printable;

/**
 * A block server as the controller last knew it.
 *
 * @param id stays the same when the server restarts, even at another address
 * @param capacity the bytes that it can hold in all, which is its weight in placement
 * @param absence why it is not live, such as "stopped"; empty if it is
 * @param borrowed whether it may vanish at any time, so that it should never have the only copies
 * @param draining whether it is being emptied: it serves reads, and takes no writes
 */
public record Server(
    String id,
    URI uri,
    String host,
    String rack,
    long capacity,
    long used,
    String absence,
    boolean borrowed,
    boolean draining,
    Report report) {
  /** What {@link #isValidId} asks, in words. */
  public static final String ID_RULE =
      "a letter or digit, then up to 63 letters, digits, '.', '_' and '-'";

  private static final Pattern ID = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");

  public Server {
    if (!isValidId(id)) {
      throw new IllegalArgumentException(
          "A server's id is " + ID_RULE + ", not '" + Printable.of(id) + "'");
    }
    if (uri.getHost() == null) {
      throw new IllegalArgumentException("The URL of the server " + id + " has no host: " + uri);
    }
  }

  /** Makes a permanent server that is idle, and has just been heard from. */
  public Server(
      String id, URI uri, String host, String rack, long capacity, long used, String absence) {
    this(
        id,
        uri,
        host,
        rack,
        capacity,
        used,
        absence,
        false,
        false,
        new Report("", capacity - used, 0, Duration.ZERO, 0, List.of()));
  }

  /** Whether the text is fit for a header, a znode's name and a line of a log. */
  public static boolean isValidId(String id) {
    return ID.matcher(id).matches();
  }

  /** Reads the wire form. */
  public static Server from(ServerRecord wire) {
    return new Server(
        wire.getId(),
        URI.create(wire.getUrl()),
        wire.getHost(),
        wire.getRack(),
        wire.getCapacity(),
        wire.getUsed(),
        wire.getAbsence(),
        wire.getBorrowed(),
        wire.getDraining(),
        Report.from(wire.getReport()));
  }

  public ServerRecord toWire() {
    return new ServerRecord(
        id,
        uri.toString(),
        host,
        rack,
        capacity,
        used,
        absence,
        borrowed,
        draining,
        report.toWire());
  }

  public boolean live() {
    return absence.isEmpty();
  }

  /** Returns this server as one that is not live. */
  public Server absent(String reason) {
    return new Server(id, uri, host, rack, capacity, used, reason, borrowed, draining, report);
  }

  public Server asBorrowed() {
    return new Server(id, uri, host, rack, capacity, used, absence, true, draining, report);
  }

  public Server asDraining() {
    return new Server(id, uri, host, rack, capacity, used, absence, borrowed, true, report);
  }

  public Server inRack(String place) {
    return new Server(id, uri, host, place, capacity, used, absence, borrowed, draining, report);
  }

  public Server unheardFor(Duration time) {
    return new Server(
        id, uri, host, rack, capacity, used, absence, borrowed, draining, report.aged(time));
  }
}
