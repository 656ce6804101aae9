package org.freefactory.rpc;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedReader;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells which account is behind a connection from this machine, by Linux's tables of sockets. */
public final class PeerAccounts {
  /**
   * A {@link WebServer} answers only its own account if its process has this variable, or its
   * configuration this flag.
   */
  public static final String OWNER_ONLY = "FF_OWNER_ONLY";

  private static final Logger LOG = LoggerFactory.getLogger(PeerAccounts.class);
  private static final HexFormat HEX = HexFormat.of().withUpperCase();
  private static final List<Table> TABLES =
      List.of(new Table(Path.of("/proc/net/tcp"), 4), new Table(Path.of("/proc/net/tcp6"), 16));

  /** A table is no snapshot: a row can be missed if its neighbours change while it is read. */
  private static final int READS = 3;

  private static final int UID_COLUMN = 7;
  private static final int INODE_COLUMN = 9;

  private enum End {
    LOCAL,
    REMOTE
  }

  /**
   * One end of a connection.
   *
   * @param open whether a process holds it. If none does, the uid may read as root's.
   */
  private record Row(String uid, boolean open) {
    static Row parse(String line) {
      String[] columns = line.strip().split(" +", -1);
      return new Row(columns[UID_COLUMN], !columns[INODE_COLUMN].equals("0"));
    }
  }

  private PeerAccounts() {}

  /** Tells whether this system has the tables. */
  public static boolean isAvailable() {
    return Files.isReadable(TABLES.get(0).file());
  }

  /**
   * Tells whether the other end of an accepted connection is open, on this machine, and of the same
   * account as this end. It is false if that cannot be found out.
   */
  public static boolean isSameAccount(InetSocketAddress local, InetSocketAddress remote) {
    Map<End, Row> ends = new EnumMap<>(End.class);
    try {
      for (int read = 0; read < READS * TABLES.size() && ends.size() < 2; read++) {
        TABLES.get(read % TABLES.size()).find(local, remote, ends);
      }
    } catch (IOException e) {
      LOG.warn("Cannot look up the account behind {}: {}", remote, e.toString());
      return false;
    }
    // If this end shows as not open, the row is of a later connection between the same ports.
    Row own = ends.get(End.LOCAL);
    return own != null && own.open() && own.equals(ends.get(End.REMOTE));
  }

  private record Table(Path file, int addressBytes) {
    /** Adds the rows of a connection's ends, and stops reading once both are known. */
    void find(InetSocketAddress local, InetSocketAddress remote, Map<End, Row> ends)
        throws IOException {
      if (local.getAddress().getAddress().length > addressBytes || !Files.exists(file)) {
        return;
      }
      String own = spell(local) + " " + spell(remote);
      String peer = spell(remote) + " " + spell(local);
      // Not a channel, which an interrupt of the accepting thread would close.
      try (BufferedReader rows =
          new BufferedReader(new InputStreamReader(new FileInputStream(file.toFile()), US_ASCII))) {
        String line;
        while (ends.size() < 2 && (line = rows.readLine()) != null) {
          int addresses = line.indexOf(':') + 2;
          if (line.startsWith(own, addresses)) {
            ends.put(End.LOCAL, Row.parse(line));
          } else if (line.startsWith(peer, addresses)) {
            ends.put(End.REMOTE, Row.parse(line));
          }
        }
      }
    }

    /** The kernel prints words in the machine's byte order, and IPv4 in IPv6 as ::ffff:a.b.c.d. */
    private String spell(InetSocketAddress socket) {
      byte[] address = socket.getAddress().getAddress();
      ByteBuffer words = ByteBuffer.allocate(addressBytes).order(ByteOrder.nativeOrder());
      words.put(addressBytes - address.length, address);
      if (address.length < addressBytes) {
        words.putShort(addressBytes - address.length - Short.BYTES, (short) 0xffff);
      }
      StringBuilder text = new StringBuilder();
      while (words.hasRemaining()) {
        text.append(HEX.toHexDigits(words.getInt()));
      }
      return text + ":" + HEX.toHexDigits((short) socket.getPort());
    }
  }
}
