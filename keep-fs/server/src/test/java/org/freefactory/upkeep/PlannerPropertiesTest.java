package org.freefactory.upkeep;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.freefactory.blocks.Placement;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;
import org.freefactory.upkeep.World.Held;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Plans for seeded worlds in any disorder, and judges each step by the world's own state. */
class PlannerPropertiesTest {
  static IntStream seeds() {
    return IntStream.range(0, 150);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void noStepDoesHarmHoweverManyFail(int seed) {
    Random random = new Random(seed);
    World world = disorder(random);
    for (int pass = 0; pass < 6; pass++) {
      world.complete = random.nextInt(6) > 0;
      Plan plan = world.plan();
      assertThat(plan.tasks()).isSortedAccordingTo(Task.URGENCY);
      for (Task task : plan.tasks()) {
        carryOut(world, task, random);
      }
      String id = "s" + random.nextInt(world.servers.size());
      world.awaited.remove(id);
      world.add(anyState(world, world.servers.get(id), random));
    }
  }

  private static void carryOut(World world, Task task, Random random) {
    Locator block = task.block();
    Map<String, Held> held = world.copies.get(block);
    int needed = world.wants.get(block).needed();
    long young =
        world.safe(block).stream().filter(safe -> held.get(safe.id()).age() < World.SETTLE).count();
    if (needed == 0 && task.sources().stream().noneMatch(Copy::durable)) {
      assertThat(task.durable()).as("scratch stays scratch").isFalse();
      assertThat(task.drops()).as("scratch is only moved").isNotEmpty();
      assertThat(task.targets()).hasSizeLessThanOrEqualTo(1);
    }
    for (Server target : task.targets()) {
      assertThat(target.live() && !target.draining()).as("a target is live and staying").isTrue();
      if (random.nextInt(5) == 0) {
        return;
      }
      world.fill(task, target);
    }
    for (Copy copy : task.drops()) {
      assertThat(world.complete).as("nothing is dropped while a root is unreadable").isTrue();
      world.drop(task, copy);
      assertThat(task.keepers())
          .isNotEmpty()
          .hasSizeGreaterThanOrEqualTo(needed)
          .doesNotHaveDuplicates()
          .allMatch(keeper -> held.containsKey(keeper.id()) && keeper.live() && !keeper.draining());
      if (task.durable()) {
        assertThat(world.safe(block))
            .containsAll(task.keepers())
            .hasSizeGreaterThanOrEqualTo((int) young);
      }
      if (needed == 0) {
        assertThat(copy.server().draining()).as("what no root wants is never trimmed").isTrue();
      }
      if (isPermanent(copy)
          && world.servers.values().stream().anyMatch(any -> !any.borrowed() && !any.draining())) {
        assertThat(task.keepers()).anyMatch(keeper -> !keeper.borrowed());
      }
    }
  }

  private static boolean isPermanent(Copy copy) {
    return copy.durable() && !copy.server().borrowed();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void comesToRestWithEveryBlockAsWellKeptAsItCanBe(int seed) {
    World world = disorder(new Random(seed));
    world.awaited.clear();
    world.step();
    world.step();
    assertThat(world.plan().tasks()).as("at rest, though some copies are young").isEmpty();
    world.wants.keySet().forEach(block -> world.age(block, World.OLD));
    world.step();
    world.step();

    assertThat(world.plan().tasks()).isEmpty();
    List<Server> open =
        world.servers.values().stream()
            .filter(server -> server.live() && !server.draining() && server.used() == 0)
            .toList();
    world.wants.forEach(
        (block, want) -> {
          List<Server> holders =
              world.copies.get(block).keySet().stream()
                  .map(world.servers::get)
                  .filter(Server::live)
                  .toList();
          if (want.needed() > 0 && !holders.isEmpty()) {
            assertWellKept(world, block, open, holders);
          }
        });
  }

  private static void assertWellKept(
      World world, Locator block, List<Server> open, List<Server> holders) {
    Want want = world.wants.get(block);
    List<Server> safe = world.safe(block);
    int reachable = Math.min(want.desired(), open.size());
    assertThat(safe).hasSizeBetween(reachable, want.desired());
    if (open.stream().anyMatch(server -> !server.borrowed())) {
      assertThat(safe).anyMatch(server -> !server.borrowed());
      if (open.size() >= want.needed()) {
        assertThat(holders).noneMatch(Server::draining);
      }
    }
    if (world.placement == Placement.RENDEZVOUS) {
      assertThat(racks(safe)).isGreaterThanOrEqualTo(Math.min(racks(open), reachable));
    }
  }

  private static long racks(List<Server> servers) {
    return servers.stream().map(Server::rack).distinct().count();
  }

  private static World disorder(Random random) {
    World world = new World();
    world.placement = random.nextInt(5) == 0 ? Placement.CLASSIC : Placement.RENDEZVOUS;
    int servers = 2 + random.nextInt(8);
    int racks = 1 + random.nextInt(4);
    for (int number = 0; number < servers; number++) {
      long capacity = (1L + random.nextInt(4)) << 30;
      long used = random.nextInt(8) == 0 ? capacity : 0;
      Server server = World.server("s" + number, "/r" + random.nextInt(racks), capacity, used);
      world.add(anyState(world, random.nextInt(3) == 0 ? server.asBorrowed() : server, random));
    }
    for (int i = 0; i < 40; i++) {
      int needed = random.nextInt(4);
      Locator block = world.block(new Want(needed, needed == 0 ? 0 : needed + random.nextInt(2)));
      long[] ages = {0, World.OLD, World.OLD, 2 * World.GRACE};
      boolean scratch = random.nextInt(5) == 0;
      for (int copy = random.nextInt(5); copy > 0; copy--) {
        Held held = new Held(!scratch && random.nextInt(10) > 0, ages[random.nextInt(ages.length)]);
        world.copies.get(block).put("s" + random.nextInt(servers), held);
      }
    }
    return world;
  }

  private static Server anyState(World world, Server old, Random random) {
    Server server = World.server(old.id(), old.rack(), old.capacity(), old.used());
    server = old.borrowed() ? server.asBorrowed() : server;
    server = random.nextInt(5) == 0 ? server.asDraining() : server;
    if (random.nextInt(5) > 0) {
      return server;
    }
    if (random.nextBoolean()) {
      world.awaited.put(server.id(), 500L);
    }
    return server.absent("stopped");
  }
}
