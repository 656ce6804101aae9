package org.freefactory.local;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Reads from {@code /proc} where a process listens for TCP connections, as {@code ss} does. */
final class Listeners {
  private static final String LISTENING = "0A";

  private Listeners() {}

  static List<InetSocketAddress> of(long pid) throws IOException {
    Set<String> open = openFiles(pid);
    List<InetSocketAddress> addresses = new ArrayList<>();
    for (Path table : List.of(Path.of("/proc/net/tcp"), Path.of("/proc/net/tcp6"))) {
      for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
        String[] fields = line.strip().split("\\s+");
        if (fields[3].equals(LISTENING) && open.contains("socket:[" + fields[9] + "]")) {
          String[] local = fields[1].split(":");
          addresses.add(new InetSocketAddress(address(local[0]), Integer.parseInt(local[1], 16)));
        }
      }
    }
    return addresses;
  }

  private static Set<String> openFiles(long pid) throws IOException {
    Set<String> open = new HashSet<>();
    try (DirectoryStream<Path> links = Files.newDirectoryStream(Path.of("/proc/" + pid + "/fd"))) {
      for (Path link : links) {
        try {
          open.add(Files.readSymbolicLink(link).toString());
        } catch (NoSuchFileException e) {
          // Closed since it was listed, so it was no listener.
        }
      }
    }
    return open;
  }

  private static InetAddress address(String words) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(words.length() / 2).order(ByteOrder.nativeOrder());
    for (int at = 0; at < words.length(); at += 8) {
      bytes.putInt(Integer.parseUnsignedInt(words, at, at + 8, 16));
    }
    return InetAddress.getByAddress(bytes.array());
  }
}
