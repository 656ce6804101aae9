package org.freefactory.faults;

import static java.util.Comparator.comparingLong;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Decides whether the history of one compare-and-set register is linearizable: whether its
 * operations can be put in one order that agrees with real time and explains every result.
 *
 * <p>This is the search of Wing and Gong, which tries each operation that could come next. As Lowe
 * proposed, it never looks twice at the same set of placed operations with the same value.
 */
final class Linearizability {
  /** The value of a register that has never been set. */
  static final String UNSET = "nothing";

  private static final long NEVER = Long.MAX_VALUE;

  /** Needs the register to hold {@code before} at some moment, and leaves {@code after} in it. */
  record Operation(long start, long end, String before, String after) {
    /** A read, or a compare-and-set that failed and said what it found. */
    static Operation saw(long start, long end, String value) {
      return new Operation(start, end, value, value);
    }

    /** A compare-and-set with no answer. It may take effect at any later time, or never. */
    static Operation unanswered(long start, String expected, String next) {
      return new Operation(start, NEVER, expected, next);
    }
  }

  /** The operations before {@code reach}, in order of start, are placed, but for the skipped. */
  private record State(int reach, List<Integer> skipped, String value) {
    int placed() {
      return reach - skipped.size();
    }

    State placing(int index, String after) {
      IntStream unplaced =
          IntStream.concat(skipped.stream().mapToInt(i -> i), IntStream.range(reach, index));
      return new State(
          Math.max(reach, index + 1), unplaced.filter(i -> i != index).boxed().toList(), after);
    }
  }

  private Linearizability() {}

  /** Returns nothing for a linearizable history, and otherwise where the best order got stuck. */
  static Optional<String> violation(Collection<Operation> history) {
    List<Operation> operations = history.stream().sorted(comparingLong(Operation::start)).toList();
    State furthest = new State(0, List.of(), UNSET);
    Set<State> seen = new HashSet<>();
    Deque<State> open = new ArrayDeque<>(List.of(furthest));
    while (!open.isEmpty()) {
      State state = open.pop();
      List<Integer> next = mayComeNext(operations, state);
      if (next.stream().allMatch(index -> operations.get(index).end() == NEVER)) {
        return Optional.empty();
      }
      if (state.placed() > furthest.placed()) {
        furthest = state;
      }
      for (int index : next) {
        if (operations.get(index).before().equals(state.value())) {
          State after = state.placing(index, operations.get(index).after());
          if (seen.add(after)) {
            open.push(after);
          }
        }
      }
    }
    return Optional.of(
        "after %d of %d operations it holds %s, which fits none of %s"
            .formatted(
                furthest.placed(),
                operations.size(),
                furthest.value(),
                mayComeNext(operations, furthest).stream()
                    .map(operations::get)
                    .filter(operation -> operation.end() != NEVER)
                    .toList()));
  }

  /** Returns the operations that are not placed, and began before any other such had ended. */
  private static List<Integer> mayComeNext(List<Operation> operations, State state) {
    List<Integer> next = new ArrayList<>(state.skipped());
    long firstEnd = next.stream().mapToLong(i -> operations.get(i).end()).min().orElse(NEVER);
    for (int i = state.reach();
        i < operations.size() && operations.get(i).start() <= firstEnd;
        i++) {
      next.add(i);
      firstEnd = Math.min(firstEnd, operations.get(i).end());
    }
    return next;
  }
}
