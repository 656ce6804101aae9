package org.freefactory.blocks;

import java.util.ArrayList;
import java.util.Arrays;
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
    List<Server> rank(Md5 block, List<Server> servers) {
      record Draw(Server server, double time) {}
      Draw[] draws = new Draw[servers.size()];
      for (int i = 0; i < draws.length; i++) {
        Server server = servers.get(i);
        // In a race of exponential waiting times, each wins in proportion to its rate.
        double time = -StrictMath.log(uniform(block, server.id())) / Math.max(server.capacity(), 1);
        draws[i] = new Draw(server, time);
      }
      Arrays.sort(draws, (one, other) -> Double.compare(one.time(), other.time()));
      List<Server> ranked = new ArrayList<>(draws.length);
      for (Draw draw : draws) {
        ranked.add(draw.server());
      }
      return ranked;
    }

    @Override
    List<Server> spread(List<Server> ranked) {
      if (inRackOf(ranked.get(0), ranked) == ranked.size()) {
        return ranked;
      }
      Map<String, int[]> seated = new HashMap<>();
      int[] rounds = new int[ranked.size()];
      int[] starts = new int[ranked.size() + 1];
      for (int i = 0; i < rounds.length; i++) {
        rounds[i] = seated.computeIfAbsent(ranked.get(i).rack(), rack -> new int[1])[0]++;
        starts[rounds[i] + 1]++;
      }
      // A counting sort by round: upkeep orders the servers for every block that there is.
      for (int round = 1; round < starts.length; round++) {
        starts[round] += starts[round - 1];
      }
      Server[] seats = new Server[rounds.length];
      for (int i = 0; i < rounds.length; i++) {
        seats[starts[rounds[i]]++] = ranked.get(i);
      }
      return Arrays.asList(seats);
    }

    @Override
    int crowding(Server server, List<Server> chosen) {
      return inRackOf(server, chosen);
    }
  },

  /**
   * The order of the first Keep: windows of the MD5 each pick one of the servers left. It ignores
   * capacity and racks, and most blocks move when the set of servers changes.
   */
  CLASSIC {
    @Override
    List<Server> rank(Md5 block, List<Server> servers) {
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
    List<Server> spread(List<Server> ranked) {
      return ranked;
    }

    @Override
    int crowding(Server server, List<Server> chosen) {
      return 0;
    }
  };

  private static final int[] WINDOWS = {0, 8, 16, 24, 28, 4, 12, 20};

  /** Returns a new list of the servers, the best for this block first. */
  abstract List<Server> rank(Md5 block, List<Server> servers);

  /** Rearranges a ranking, whose first stays first, so that its leaders seldom fail together. */
  abstract List<Server> spread(List<Server> ranked);

  /** How many of the chosen servers would fail together with this one. */
  abstract int crowding(Server server, List<Server> chosen);

  /**
   * The best permanent server leads. Draining servers come last and have no say in the order of the
   * others, so nothing more moves when they leave.
   */
  List<Server> order(Md5 block, List<Server> servers) {
    List<Server> staying = new ArrayList<>(servers.size());
    List<Server> leaving = new ArrayList<>();
    for (Server server : servers) {
      (server.draining() ? leaving : staying).add(server);
    }
    if (staying.isEmpty()) {
      return rank(block, leaving);
    }
    List<Server> ranked = rank(block, staying);
    int permanent = firstPermanent(ranked);
    if (permanent > 0) {
      ranked.add(0, ranked.remove(permanent));
    }
    if (leaving.isEmpty()) {
      return spread(ranked);
    }
    List<Server> order = new ArrayList<>(spread(ranked));
    order.addAll(rank(block, leaving));
    return order;
  }

  /** Takes the server for one more copy out of what is left of a block's order. */
  Server takeNext(List<Server> candidates, List<Server> chosen) {
    boolean mustBePermanent = firstPermanent(chosen) < 0 && firstPermanent(candidates) >= 0;
    int best = 0;
    int least = Integer.MAX_VALUE;
    for (int i = 0; i < candidates.size() && least > 0; i++) {
      Server server = candidates.get(i);
      int crowding = mustBePermanent && server.borrowed() ? least : crowding(server, chosen);
      if (crowding < least) {
        least = crowding;
        best = i;
      }
    }
    return candidates.remove(best);
  }

  /** Returns -1 if there is none. */
  private static int firstPermanent(List<Server> servers) {
    for (int i = 0; i < servers.size(); i++) {
      if (!servers.get(i).borrowed()) {
        return i;
      }
    }
    return -1;
  }

  private static int inRackOf(Server server, List<Server> others) {
    int count = 0;
    for (int i = 0; i < others.size(); i++) {
      count += others.get(i).rack().equals(server.rack()) ? 1 : 0;
    }
    return count;
  }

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
