package org.freefactory.upkeep;

import java.util.Optional;
import java.util.PriorityQueue;
import java.util.function.Predicate;

/** Turns the state of a cluster into the tasks that bring it nearer to what is wanted. Pure. */
final class Planner {
  /** More than one pass gets through. The rest are found again by the next. */
  static final int MOST_TASKS = 100_000;

  private Planner() {}

  /** Plans for the blocks that are in scope, and keeps the most urgent tasks up to a number. */
  static Plan plan(Inventory inventory, Situation situation, Predicate<Stock> scope, int most) {
    PriorityQueue<Task> leastUrgentFirst = new PriorityQueue<>(Task.URGENCY.reversed());
    long total = 0;
    long lostBlocks = 0;
    long shortBlocks = 0;
    for (int number = 0; number < inventory.count(); number++) {
      Stock stock = situation.obstacles().sound(inventory.stock(number));
      if (!scope.test(stock)) {
        continue;
      }
      if (stock.copies().isEmpty()) {
        lostBlocks += stock.isLost() ? 1 : 0;
        continue;
      }
      shortBlocks += stock.isShort() ? 1 : 0;
      Optional<Task> task = new BlockPlanner(stock, situation).plan();
      if (task.isPresent()) {
        total++;
        leastUrgentFirst.add(task.get());
        if (leastUrgentFirst.size() > most) {
          leastUrgentFirst.remove();
        }
      }
    }
    return new Plan(
        leastUrgentFirst.stream().sorted(Task.URGENCY).toList(), total, lostBlocks, shortBlocks);
  }
}
