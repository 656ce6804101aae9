package org.freefactory.regex;

import java.util.List;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;

/** A part of a parsed regular expression. */
sealed interface RegexNode {
  /** A literal, a class or a dot. */
  record OneCharacter(IntPredicate accepts) implements RegexNode {}

  /** An anchor or a word boundary. */
  record Boundary(Pattern pattern) implements RegexNode {}

  record Sequence(List<RegexNode> parts) implements RegexNode {}

  record Alternation(List<RegexNode> options) implements RegexNode {}

  /** Greedy or reluctant, which makes no difference to whether there is a match. */
  record Repetition(RegexNode body, int least, int most) implements RegexNode {
    static final int UNBOUNDED = Integer.MAX_VALUE;
  }

  record Group(int number, RegexNode body) implements RegexNode {}

  record BackReference(int number, int flags) implements RegexNode {}

  record LookAround(RegexNode body, boolean ahead, boolean negated) implements RegexNode {}

  /** Matches only some of what its body does, as an atomic group or a possessive repetition. */
  record Atomic(RegexNode body) implements RegexNode {}
}
