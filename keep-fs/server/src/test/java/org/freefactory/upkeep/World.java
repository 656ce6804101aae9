package org.freefactory.upkeep;

import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.freefactory.blocks.Placement;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;

/** A cluster on paper, to plan for. Its default is two copies. */
final class World {
  static final long SETTLE = 1_000;
  static final long GRACE = 1_000_000;
  static final long OLD = 10 * SETTLE;

  record Held(boolean durable, long age) {}

  final Map<String, Server> servers = new TreeMap<>();
  final Map<Locator, Want> wants = new LinkedHashMap<>();
  final Map<Locator, Map<String, Held>> copies = new HashMap<>();
  final Map<String, Long> awaited = new HashMap<>();
  Placement placement = Placement.RENDEZVOUS;
  Obstacles obstacles = Obstacles.NONE;
  boolean complete = true;
  private final Random digests = new Random(1);

  /** Returns a world whose servers s1, s2 and so on are dealt out over some racks. */
  static World of(int servers, int racks) {
    World world = new World();
    for (int number = 1; number <= servers; number++) {
      world.add(server("s" + number, "/r" + number % racks, 1L << 40, 0));
    }
    return world;
  }

  static Server server(String id, String rack, long capacity, long used) {
    return new Server(id, URI.create("http://127.0.0.1:1"), id, rack, capacity, used, "");
  }

  void add(Server server) {
    servers.put(server.id(), server);
  }

  void change(String id, UnaryOperator<Server> change) {
    add(change.apply(servers.get(id)));
  }

  void stop(String id) {
    change(id, server -> server.absent("stopped"));
  }

  Roster roster() {
    return new Roster("cluster", placement, 2, List.copyOf(servers.values()));
  }

  /** Adds a block with old, durable copies on these servers. */
  Locator block(Want want, String... holders) {
    Locator block = new Locator(new Md5(digests.nextLong(), digests.nextLong()), 100);
    wants.put(block, want);
    copies.put(block, new TreeMap<>());
    for (String holder : holders) {
      copies.get(block).put(holder, new Held(true, OLD));
    }
    return block;
  }

  /** Adds blocks as a writer would have placed them. */
  void write(int blocks, int wanted) {
    Roster roster = roster();
    for (int i = 0; i < blocks; i++) {
      Locator block = block(Want.exactly(wanted));
      for (Server home : roster.homes(block.md5(), wanted, Server::live)) {
        copies.get(block).put(home.id(), new Held(true, OLD));
      }
    }
  }

  void age(Locator block, long age) {
    copies.get(block).replaceAll((id, held) -> new Held(held.durable(), age));
  }

  /** Returns the servers that are live and staying, and have a durable copy. */
  List<Server> safe(Locator block) {
    List<Server> safe = new ArrayList<>();
    copies
        .get(block)
        .forEach(
            (id, held) -> {
              Server server = servers.get(id);
              if (held.durable() && server.live() && !server.draining()) {
                safe.add(server);
              }
            });
    return safe;
  }

  Plan plan() {
    return plan(Planner.MOST_TASKS);
  }

  Plan plan(int most) {
    Inventory inventory = new Inventory();
    wants.forEach(
        (block, want) -> {
          inventory.want(block, want);
          copies
              .get(block)
              .forEach(
                  (id, held) -> {
                    if (servers.get(id).live()) {
                      inventory.add(
                          block, new Copy(servers.get(id), held.durable(), 0, held.age()));
                    }
                  });
        });
    Map<String, String> absent = new HashMap<>();
    servers.values().stream()
        .filter(server -> !server.live())
        .forEach(server -> absent.put(server.id(), server.absence()));
    Situation situation =
        new Situation(roster(), absent, awaited, obstacles, complete, SETTLE, GRACE);
    return Planner.plan(inventory, situation, stock -> true, most);
  }

  void fill(Task task, Server target) {
    copies.get(task.block()).put(target.id(), new Held(task.durable(), task.leastAge()));
  }

  void drop(Task task, Copy copy) {
    copies.get(task.block()).remove(copy.server().id());
  }

  /** Carries out a plan without a failure, and returns it. */
  Plan step() {
    Plan plan = plan();
    for (Task task : plan.tasks()) {
      task.targets().forEach(target -> fill(task, target));
      task.drops().forEach(copy -> drop(task, copy));
    }
    return plan;
  }
}
