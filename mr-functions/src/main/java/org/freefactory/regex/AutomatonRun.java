package org.freefactory.regex;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.regex.Automaton.State;
import org.freefactory.regex.RegexNode.BackReference;
import org.freefactory.regex.RegexNode.Boundary;
import org.freefactory.regex.RegexNode.Group;
import org.freefactory.regex.RegexNode.LookAround;
import org.freefactory.regex.RegexNode.OneCharacter;

/**
 * Runs an {@link Automaton} over one line, following all its paths at once. Paths that reach one
 * state with the same captured texts become one, so the time is linear in the line's length. A
 * look-around costs one more pass, which finds every position where its body matches.
 */
final class AutomatonRun {
  /** At one position. Only captured texts can make more paths than there are states. */
  private static final int MAX_EXTRA_PATHS = 20_000;

  /** A text up to this length is copied, so that equal ones from different places compare equal. */
  private static final int COPIED_LENGTH = 32;

  /** What a group last matched, and where it was opened again if it has been. */
  private record Capture(String source, int start, int end, int openedAt) {
    static final Capture NONE = new Capture("", 0, -1, -1);
  }

  private record Path(State state, List<Capture> captures) {
    /** States form cycles, so they are compared by number. */
    List<Object> key() {
      return List.of(state.id(), captures);
    }
  }

  private final Automaton automaton;
  private final String line;
  private final IdentityHashMap<LookAround, BitSet> lookArounds = new IdentityHashMap<>();
  private final IdentityHashMap<Boundary, Matcher> boundaries = new IdentityHashMap<>();

  /** For each state, one more than the position at which a path last reached it. */
  private final int[] reached;

  private AutomatonRun(Automaton automaton, String line) {
    this.automaton = automaton;
    this.line = line;
    reached = new int[automaton.size()];
  }

  /** Whether the automaton accepts some part of the line. */
  static boolean finds(Automaton automaton, String line)
      throws NeedsBacktrackingException, InterruptedException {
    return !new AutomatonRun(automaton, line).scan(automaton.start(), false, true).isEmpty();
  }

  /** Starts a path at every position, and returns the positions at which one is accepted. */
  private BitSet scan(State start, boolean backward, boolean firstOnly)
      throws NeedsBacktrackingException, InterruptedException {
    Path fresh = new Path(start, Collections.nCopies(automaton.tracked().size(), Capture.NONE));
    BitSet accepted = new BitSet();
    Deque<Path> here = new ArrayDeque<>();
    Deque<Path> following = new ArrayDeque<>();
    Map<Integer, List<Path>> afterReferences = new HashMap<>();
    int waiting = 0;
    for (int at = backward ? line.length() : 0; ; ) {
      boolean atEnd = at == (backward ? 0 : line.length());
      int character = atEnd ? -1 : backward ? line.codePointBefore(at) : line.codePointAt(at);
      Set<List<Object>> seen = fresh.captures().isEmpty() ? Set.of() : new HashSet<>();
      here.add(fresh);
      List<Path> due = waiting == 0 ? null : afterReferences.remove(at);
      if (due != null) {
        waiting -= due.size();
        due.forEach(path -> advance(path, here));
      }
      for (Path path = here.pollLast(); path != null; path = here.pollLast()) {
        State state = path.state();
        if (path.captures().isEmpty() ? reached[state.id()] == at + 1 : !seen.add(path.key())) {
          continue;
        }
        reached[state.id()] = at + 1;
        if (state.next().isEmpty()) {
          accepted.set(at);
        } else if (state.test() instanceof OneCharacter one) {
          if (!atEnd && one.accepts().test(character)) {
            advance(path, following);
          }
        } else if (state.test() instanceof Group group) {
          advance(new Path(state, openOrClose(group, path.captures(), at)), here);
        } else if (state.test() instanceof BackReference reference) {
          int length = repeatedLength(reference, path.captures(), at);
          if (length == 0) {
            advance(path, here);
          } else if (length > 0) {
            afterReferences.computeIfAbsent(at + length, any -> new ArrayList<>()).add(path);
            waiting++;
          }
        } else if (holds(state, at)) {
          advance(path, here);
        }
      }
      if (atEnd || (firstOnly && !accepted.isEmpty())) {
        return accepted;
      } else if (seen.size() + waiting > automaton.size() + MAX_EXTRA_PATHS) {
        throw new NeedsBacktrackingException();
      } else if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      while (!following.isEmpty()) {
        here.add(following.remove());
      }
      at += (backward ? -1 : 1) * Character.charCount(character);
    }
  }

  private static void advance(Path path, Deque<Path> paths) {
    for (State next : path.state().next()) {
      paths.add(new Path(next, path.captures()));
    }
  }

  private boolean holds(State state, int at)
      throws NeedsBacktrackingException, InterruptedException {
    if (state.test() instanceof Boundary boundary) {
      return boundaries
          .computeIfAbsent(boundary, any -> boundary.pattern().matcher(line))
          .useTransparentBounds(true)
          .useAnchoringBounds(false)
          .region(at, line.length())
          .lookingAt();
    } else if (state.test() instanceof LookAround look) {
      BitSet matches = lookArounds.get(look);
      if (matches == null) {
        matches = scan(automaton.startOf(look), look.ahead(), false);
        lookArounds.put(look, matches);
      }
      return matches.get(at) != look.negated();
    }
    return true;
  }

  private List<Capture> openOrClose(Group group, List<Capture> captures, int at) {
    int slot = automaton.tracked().indexOf(group.number());
    Capture old = captures.get(slot);
    int from = old.openedAt();
    List<Capture> changed = new ArrayList<>(captures);
    if (from < 0) {
      changed.set(slot, new Capture(old.source(), old.start(), old.end(), at));
    } else if (at - from <= COPIED_LENGTH) {
      changed.set(slot, new Capture(line.substring(from, at), 0, at - from, -1));
    } else {
      changed.set(slot, new Capture(line, from, at, -1));
    }
    return changed;
  }

  /** Returns the length of the group's text if the line has it at this position, and else -1. */
  private int repeatedLength(BackReference reference, List<Capture> captures, int at) {
    Capture text = captures.get(automaton.tracked().indexOf(reference.number()));
    int length = text.end() - text.start();
    boolean anyCase = (reference.flags() & Pattern.CASE_INSENSITIVE) != 0;
    if (length < 0 || !line.regionMatches(anyCase, at, text.source(), text.start(), length)) {
      return -1;
    }
    boolean asciiCaseOnly = anyCase && (reference.flags() & Pattern.UNICODE_CASE) == 0;
    for (int index = 0; asciiCaseOnly && index < length; index++) {
      char one = line.charAt(at + index);
      char other = text.source().charAt(text.start() + index);
      if (one != other && (one | other) >= 128) {
        return -1;
      }
    }
    return length;
  }
}
