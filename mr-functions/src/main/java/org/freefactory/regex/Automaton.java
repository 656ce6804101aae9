package org.freefactory.regex;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.freefactory.regex.RegexNode.Alternation;
import org.freefactory.regex.RegexNode.Atomic;
import org.freefactory.regex.RegexNode.BackReference;
import org.freefactory.regex.RegexNode.Group;
import org.freefactory.regex.RegexNode.LookAround;
import org.freefactory.regex.RegexNode.OneCharacter;
import org.freefactory.regex.RegexNode.Repetition;
import org.freefactory.regex.RegexNode.Sequence;
import org.jspecify.annotations.Nullable;

/**
 * A nondeterministic automaton for an expression, by Thompson's construction. {@link AutomatonRun}
 * runs it over a line.
 *
 * <p>Where it cannot follow the expression it accepts more, and is not {@link #isExact}.
 */
final class Automaton {
  private static final int MAX_PARTS = 500_000;
  private static final RegexNode ANYTHING =
      new Repetition(new OneCharacter(any -> true), 0, Repetition.UNBOUNDED);

  /**
   * A state leads to all of {@code next} once its test is passed. One that leads nowhere accepts.
   *
   * @param test a character, boundary, look-around or back reference; or a group, which it opens or
   *     closes
   */
  record State(int id, @Nullable RegexNode test, List<State> next) {}

  private final List<Integer> tracked;
  private final IdentityHashMap<LookAround, State> lookArounds = new IdentityHashMap<>();
  private final State start;
  private int states;
  private int parts;

  /** How many back references and atomic groups have been replaced by something wider. */
  private int approximations;

  private int lookAroundDepth;

  /**
   * Builds the automaton.
   *
   * @param tracked the groups whose text is remembered, so that back references to them are exact
   * @throws NeedsBacktrackingException if counted repetitions make it too large
   */
  Automaton(RegexNode root, List<Integer> tracked) throws NeedsBacktrackingException {
    this.tracked = tracked;
    start = build(root, state(null), false);
  }

  State start() {
    return start;
  }

  /** Returns the start of a look-around's body. That of a look-ahead reads from right to left. */
  State startOf(LookAround look) {
    return requireNonNull(lookArounds.get(look));
  }

  List<Integer> tracked() {
    return tracked;
  }

  int size() {
    return states;
  }

  boolean isExact() {
    return approximations == 0;
  }

  /** Returns a state from which the node has to match before {@code next} is reached. */
  private State build(RegexNode node, State next, boolean backward)
      throws NeedsBacktrackingException {
    if (++parts > MAX_PARTS) {
      throw new NeedsBacktrackingException();
    }
    if (node instanceof Sequence sequence) {
      int count = sequence.parts().size();
      State first = next;
      for (int index = 0; index < count; index++) {
        first = build(sequence.parts().get(backward ? index : count - 1 - index), first, backward);
      }
      return first;
    } else if (node instanceof Alternation alternation) {
      State fork = state(null);
      for (RegexNode option : alternation.options()) {
        fork.next().add(build(option, next, backward));
      }
      return fork.next().size() == 1 ? fork.next().get(0) : fork;
    } else if (node instanceof Repetition repetition) {
      return repeat(repetition, next, backward);
    } else if (node instanceof Group group) {
      if (!tracked.contains(group.number())) {
        return build(group.body(), next, backward);
      } else if (lookAroundDepth > 0) {
        throw new NeedsBacktrackingException();
      }
      return state(group, build(group.body(), state(group, next), backward));
    } else if (node instanceof Atomic atomic) {
      approximations++;
      return build(atomic.body(), next, backward);
    } else if (node instanceof BackReference && (tracked.isEmpty() || lookAroundDepth > 0)) {
      approximations++;
      return build(ANYTHING, next, backward);
    } else if (node instanceof LookAround look && !lookArounds.containsKey(look)) {
      int before = approximations;
      lookAroundDepth++;
      State body = build(look.body(), state(null), look.ahead());
      lookAroundDepth--;
      if (approximations > before) {
        // To negate a wider body would accept less.
        return next;
      }
      lookArounds.put(look, body);
    }
    return state(node, next);
  }

  private State repeat(Repetition repetition, State next, boolean backward)
      throws NeedsBacktrackingException {
    State first = next;
    if (repetition.most() == Repetition.UNBOUNDED) {
      first = state(null, next);
      first.next().add(build(repetition.body(), first, backward));
    } else {
      for (int count = repetition.least(); count < repetition.most(); count++) {
        first = state(null, build(repetition.body(), first, backward), next);
      }
    }
    for (int count = 0; count < repetition.least(); count++) {
      first = build(repetition.body(), first, backward);
    }
    return first;
  }

  private State state(@Nullable RegexNode test, State... next) {
    return new State(states++, test, new ArrayList<>(List.of(next)));
  }
}
