package org.freefactory.regex;

import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a Java regular expression is found in a line. Not for use by several threads.
 *
 * <p>Java's matcher is the fastest on most lines, but it recurses for each turn of a repeated
 * group, and may backtrack for exponential time. So it gets a budget of reads. If it exceeds that
 * or its stack, an {@link Automaton} decides in linear time. What no automaton can decide, such as
 * an atomic group, goes back to Java's matcher with a large stack and no budget.
 */
public final class LineMatcher {
  private static final long LARGE_STACK_BYTES = 128 << 20;

  /** About a second's worth. */
  private static final long MAX_QUADRATIC_READS = 1 << 28;

  private final Pattern pattern;
  private final Matcher matcher;

  /** Remembers no captured text, and so accepts too much where there are back references. */
  private @Nullable Automaton plain;

  private @Nullable Automaton capturing;

  /**
   * Compiles an expression with {@link Pattern}'s flags.
   *
   * @throws java.util.regex.PatternSyntaxException if it is malformed
   */
  public LineMatcher(String expression, int flags) {
    pattern = Pattern.compile(expression, flags);
    matcher = pattern.matcher("");
    try {
      RegexParser.Parsed parsed = RegexParser.parse(expression, flags);
      plain = new Automaton(parsed.root(), List.of());
      if (!parsed.referenced().isEmpty()) {
        capturing = new Automaton(parsed.root(), parsed.referenced());
      }
    } catch (NeedsBacktrackingException e) {
      // Java's matcher does what the missing automaton would have.
    }
  }

  /**
   * Searches a line, which has no CR or LF.
   *
   * @throws LineTooLongException if only backtracking can decide, and even a large stack overflows
   */
  public boolean isFoundIn(String line) throws LineTooLongException, InterruptedException {
    try {
      return matcher.reset(new MeteredLine(line, budget(line.length() + 1L))).find();
    } catch (StackOverflowError | OverBudgetException e) {
      try {
        return isFoundByAutomaton(line);
      } catch (NeedsBacktrackingException undecided) {
        return isFoundOnLargeStack(line);
      }
    }
  }

  /** Roughly what the automaton would take. With back references, that is often quadratic. */
  private long budget(long length) {
    if (plain == null) {
      return MAX_QUADRATIC_READS;
    }
    long linear = 4 * length * plain.size();
    return plain.isExact()
        ? linear
        : Math.max(linear, (long) Math.min((double) linear * length, MAX_QUADRATIC_READS));
  }

  boolean isFoundByAutomaton(String line) throws NeedsBacktrackingException, InterruptedException {
    if (plain != null) {
      boolean found = AutomatonRun.finds(plain, line);
      if (!found || plain.isExact()) {
        return found;
      }
    }
    if (capturing != null && capturing.isExact()) {
      return AutomatonRun.finds(capturing, line);
    }
    throw new NeedsBacktrackingException();
  }

  private boolean isFoundOnLargeStack(String line)
      throws LineTooLongException, InterruptedException {
    FutureTask<Boolean> search =
        new FutureTask<>(() -> pattern.matcher(new MeteredLine(line, Long.MAX_VALUE)).find());
    Thread thread = new Thread(null, search, "regex", LARGE_STACK_BYTES);
    thread.setDaemon(true);
    thread.start();
    try {
      return search.get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof StackOverflowError) {
        throw new LineTooLongException();
      }
      throw new IllegalStateException(e.getCause());
    } finally {
      search.cancel(true);
    }
  }

  /** The line needs more stack than the search may have. */
  public static final class LineTooLongException extends Exception {
    private static final long serialVersionUID = 1L;
  }

  private static final class OverBudgetException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    OverBudgetException() {
      super(null, null, false, false);
    }
  }

  /** Ends a search that has read too many characters, or whose thread is interrupted. */
  private static final class MeteredLine implements CharSequence {
    private final String line;
    private long readsLeft;

    MeteredLine(String line, long reads) {
      this.line = line;
      readsLeft = reads;
    }

    @Override
    public char charAt(int index) {
      if ((--readsLeft & 0xffff) == 0
          && (readsLeft == 0 || Thread.currentThread().isInterrupted())) {
        throw new OverBudgetException();
      }
      return line.charAt(index);
    }

    @Override
    public int length() {
      return line.length();
    }

    @Override
    public CharSequence subSequence(int start, int end) {
      return line.subSequence(start, end);
    }

    @Override
    public String toString() {
      return line;
    }
  }
}
