package org.freefactory.local;

import java.io.IOException;
import java.net.BindException;
import java.net.ServerSocket;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.hadoop.net.NetUtils;

/** Finds free loopback ports. */
final class Ports {
  // Below the ports that systems give to outgoing connections, which could take one of ours.
  private static final int FIRST = 20_000;
  private static final int END = 32_000;
  private static final int TRIES = 1000;

  private Ports() {}

  /**
   * Gives every part its ports. A part keeps those that it has, unless it is about to start and
   * something else has taken them.
   */
  static Layout assign(Layout layout, Collection<Part> starting) throws IOException {
    Map<String, Integer> ports = new HashMap<>(layout.ports());
    for (Part part : layout.parts()) {
      for (String name : part.ports()) {
        Integer port = ports.get(name);
        if (port == null || (starting.contains(part) && !isFree(port))) {
          ports.put(name, freePort(ports.values()));
        }
      }
    }
    return new Layout(layout.servers(), layout.separate(), ports);
  }

  private static int freePort(Collection<Integer> promised) throws IOException {
    for (int tried = 0; tried < TRIES; tried++) {
      int port = ThreadLocalRandom.current().nextInt(FIRST, END);
      if (!promised.contains(port) && isFree(port)) {
        return port;
      }
    }
    throw new IOException("No port from " + FIRST + " to " + END + " is free on " + Layout.HOST);
  }

  private static boolean isFree(int port) throws IOException {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(NetUtils.createSocketAddrForHost(Layout.HOST, port));
      return true;
    } catch (BindException taken) {
      return false;
    }
  }
}
