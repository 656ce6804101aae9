package org.freefactory.blocks;

import static java.util.Comparator.comparingDouble;
import static java.util.Comparator.comparingInt;
import static java.util.Comparator.comparingLong;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.freefactory.manifest.Md5;

/**
 * Orders the servers for a block, so that writers and readers agree without a look-up. Stored
 * blocks lie where these functions put them, so their results must never change.
 */
public enum Placement {
  /**
   * Rendezvous hashing, weighted by capacity: the best server of each rack, then the second best of
   * each, and so on. A server that joins takes its share from the others and moves nothing else.
   */
  RENDEZVOUS {
    @Override
    List<Server> order(Md5 block, List<Server> servers) {
      record Draw(Server server, double time) {}
      record Seat(Server server, int round) {}
      List<Draw> draws = new ArrayList<>();
      for (Server server : servers) {
        // In a race of exponential waiting times, each wins in proportion to its rate.
        double time = -StrictMath.log(uniform(block, server.id())) / Math.max(server.capacity(), 1);
        draws.add(new Draw(server, time));
      }
      draws.sort(comparingDouble(Draw::time));
      Map<String, Integer> seated = new HashMap<>();
      List<Seat> seats = new ArrayList<>();
      for (Draw draw : draws) {
        seats.add(new Seat(draw.server(), seated.merge(draw.server().rack(), 1, Integer::sum)));
      }
      return seats.stream().sorted(comparingInt(Seat::round)).map(Seat::server).toList();
    }

    @Override
    Server next(List<Server> candidates, Collection<Server> chosen) {
      return Collections.min(
          candidates,
          comparingLong(
              server ->
                  chosen.stream().filter(other -> other.rack().equals(server.rack())).count()));
    }
  },

  /**
   * The order of the first Keep: windows of the MD5 each pick one of the servers left. It ignores
   * capacity and racks, and most blocks move when the set of servers changes.
   */
  CLASSIC {
    @Override
    List<Server> order(Md5 block, List<Server> servers) {
      String digits = block.toString().repeat(2);
      List<Server> left = new ArrayList<>(servers);
      List<Server> order = new ArrayList<>();
      while (!left.isEmpty()) {
        int start = WINDOWS[order.size() % WINDOWS.length];
        long window = HexFormat.fromHexDigitsToLong(digits, start, start + 8);
        order.add(left.remove((int) (window % left.size())));
      }
      return order;
    }

    @Override
    Server next(List<Server> candidates, Collection<Server> chosen) {
      return candidates.get(0);
    }
  };

  private static final int[] WINDOWS = {0, 8, 16, 24, 28, 4, 12, 20};

  abstract List<Server> order(Md5 block, List<Server> servers);

  /** Picks the server for one more copy, from what is left of a block's order. */
  abstract Server next(List<Server> candidates, Collection<Server> chosen);

  /** Hashes a block and a server to a number strictly between 0 and 1. */
  private static double uniform(Md5 block, String id) {
    long hash = mix(block.high()) ^ block.low();
    for (int i = 0; i < id.length(); i++) {
      hash = mix(hash + id.charAt(i));
    }
    return ((hash >>> 12) + 0.5) * 0x1p-52;
  }

  /** The finaliser of SplitMix64. */
  private static long mix(long value) {
    value = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    value = (value ^ (value >>> 27)) * 0x94d049bb133111ebL;
    return value ^ (value >>> 31);
  }
}
