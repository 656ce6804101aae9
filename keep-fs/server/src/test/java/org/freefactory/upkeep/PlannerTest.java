package org.freefactory.upkeep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.upkeep.Want.exactly;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;
import org.freefactory.upkeep.Obstacles.Spot;
import org.freefactory.upkeep.Task.Reason;
import org.freefactory.upkeep.World.Held;
import org.junit.jupiter.api.Test;

class PlannerTest {
  private World world = World.of(4, 1);

  @Test
  void whatWritersPlacedNeedsNoWork() {
    world = World.of(9, 3);
    world.change("s2", Server::asBorrowed);
    world.write(500, 2);

    assertThat(world.plan().total()).isZero();
  }

  @Test
  void nearestToLossComesFirstAndIsKeptWhenThePlanIsCut() {
    world.change("s4", Server::asDraining);
    Locator surplus = world.block(exactly(2), "s1", "s2", "s3");
    Locator leaving = world.block(exactly(2), "s1", "s4");
    Locator twoOfThree = world.block(exactly(3), "s1", "s2");
    Locator lastCopy = world.block(exactly(2), "s1");
    world.block(exactly(2));

    assertThat(world.plan().tasks())
        .extracting(Task::block)
        .containsExactly(lastCopy, twoOfThree, leaving, surplus);
    Plan cut = world.plan(1);
    assertThat(cut.tasks()).extracting(Task::block).containsExactly(lastCopy);
    assertThat(List.of(cut.total(), cut.shortBlocks(), cut.lostBlocks()))
        .containsExactly(4L, 2L, 1L);
  }

  @Test
  void copiesInOneRackAreSpreadBeforeAnythingIsBalanced() {
    world = World.of(4, 2);
    Locator block = world.block(exactly(2), "s1", "s3");

    assertThat(world.step().tasks()).extracting(Task::reason).containsExactly(Reason.EXPOSED);
    assertThat(world.safe(block)).extracting(Server::rack).containsExactlyInAnyOrder("/r0", "/r1");
  }

  @Test
  void serverThatIsExpectedBackCausesNoWork() {
    world.write(400, 2);
    long held = held("s1");
    world.stop("s1");
    world.awaited.put("s1", 500L);
    assertThat(world.plan().total()).isZero();

    world.awaited.clear();
    assertThat(world.plan().tasks())
        .hasSize((int) held)
        .allMatch(task -> task.targets().size() == 1 && task.drops().isEmpty());
  }

  @Test
  void blockWrittenSinceAServerLeftDoesNotWaitForIt() {
    world = World.of(3, 1);
    world.stop("s1");
    world.awaited.put("s1", 500L);
    for (int i = 0; i < 30; i++) {
      world.age(world.block(exactly(2), "s2"), 100);
    }

    world.step();

    assertThat(held("s3")).isEqualTo(30);
  }

  @Test
  void newServerTakesOnlyItsShare() {
    world = World.of(9, 1);
    world.write(5000, 2);
    world.add(World.server("s10", "/r0", 1L << 40, 0));

    Plan plan = world.step();

    assertThat(plan.tasks().stream().flatMap(task -> task.targets().stream()).map(Server::id))
        .containsOnly("s10");
    assertThat(plan.tasks()).hasSizeBetween(900, 1100).allMatch(task -> task.drops().size() == 1);
    assertThat(world.plan().total()).isZero();
  }

  @Test
  void drainMovesOnlyTheCopiesOfThatServer() {
    world = World.of(6, 3);
    world.write(1000, 2);
    long held = held("s1");
    world.change("s1", Server::asDraining);

    assertThat(world.step().tasks())
        .hasSize((int) held)
        .allMatch(task -> task.targets().size() == 1);
    assertThat(held("s1")).isZero();
  }

  @Test
  void drainGivesUpASpareCopyButNoNeededOne() {
    world = World.of(3, 1);
    Locator manifest = world.block(new Want(2, 3), "s1", "s2", "s3");
    Locator treasure = world.block(exactly(3), "s1", "s2", "s3");
    world.change("s3", Server::asDraining);

    world.step();

    assertThat(world.copies.get(manifest)).containsOnlyKeys("s1", "s2");
    assertThat(world.copies.get(treasure)).containsOnlyKeys("s1", "s2", "s3");
  }

  @Test
  void drainLeavesAnUncommittedWriterTwoCopies() {
    Locator block = world.block(exactly(1), "s1", "s2");
    world.age(block, 0);
    world.change("s1", Server::asDraining);

    world.step();

    assertThat(world.copies.get(block)).hasSize(2).doesNotContainKey("s1");
  }

  @Test
  void copiesThatAWriterMayCountOnStayUntilTheySettle() {
    Locator block = world.block(exactly(1), "s1", "s2", "s3");
    world.age(block, World.SETTLE - 1);
    world.step();
    assertThat(world.safe(block)).hasSize(3);

    world.age(block, World.SETTLE);
    world.step();
    assertThat(world.safe(block)).hasSize(1);
  }

  @Test
  void unreadableRootStopsAllDropsAndMakesEveryDurableBlockWanted() {
    Locator surplus = world.block(exactly(1), "s1", "s2", "s3");
    Locator hidden = world.block(Want.NONE, "s1");
    world.age(hidden, 2 * World.GRACE);
    world.complete = false;

    world.step();

    assertThat(world.safe(surplus)).hasSize(3);
    assertThat(world.safe(hidden)).hasSize(2);
  }

  @Test
  void unusedBlockIsRepairedOnlyInItsGracePeriod() {
    Locator unnamed = world.block(Want.NONE, "s1");
    world.age(world.block(Want.NONE, "s1"), World.GRACE);

    assertThat(world.plan().tasks()).extracting(Task::block).containsExactly(unnamed);
  }

  @Test
  void scratchIsLeftAloneUntilItsServerDrains() {
    Locator block = world.block(Want.NONE);
    world.copies.get(block).put("s1", new Held(false, 7));
    assertThat(world.plan().total()).isZero();

    world.change("s1", Server::asDraining);
    world.step();
    assertThat(world.copies.get(block)).doesNotContainKey("s1");
    assertThat(world.copies.get(block).values()).containsExactly(new Held(false, 7));
  }

  @Test
  void plansGoRoundObstacles() {
    Locator block = world.block(exactly(2), "s1");
    world.obstacles = new Obstacles(Map.of("s2", 100), Set.of(new Spot(block, "s3")), Set.of());

    world.step();

    assertThat(world.copies.get(block)).containsOnlyKeys("s1", "s4");
  }

  @Test
  void twinsAreNeverDropped() {
    Locator block = world.block(exactly(1), "s1", "s2", "s3", "s4");
    world.obstacles = new Obstacles(Map.of(), Set.of(), Set.of(block));

    assertThat(world.plan().total()).isZero();
  }

  private long held(String server) {
    return world.copies.values().stream().filter(copies -> copies.containsKey(server)).count();
  }
}
