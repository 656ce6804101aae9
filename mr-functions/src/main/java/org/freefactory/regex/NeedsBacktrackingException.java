package org.freefactory.regex;

/** An {@link Automaton} cannot stand for this expression, or cannot decide this line. */
final class NeedsBacktrackingException extends Exception {
  private static final long serialVersionUID = 1L;
}
