package org.freefactory.text;

import static java.util.stream.Collectors.toSet;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.freefactory.text.GlobParser.Kind;
import org.freefactory.text.GlobParser.Token;
import org.jspecify.annotations.Nullable;

/**
 * A pattern as bash reads it with {@code globstar} on and {@code dotglob} off. Every option and
 * search that takes a pattern uses this class; docs/patterns.md gives the rules.
 *
 * <p>Pattern and text are compared in Unicode's composed form (NFC). A match takes at most the
 * text's length times that of the pattern with its braces expanded, which is bounded. Instances are
 * immutable.
 */
public final class ShellGlob {
  /** What a pattern is matched against. */
  public enum Subject {
    /** A name, or a path of which the pattern has to match all. */
    PATH,
    /** A relative path. A pattern without a slash matches names, in any directory not hidden. */
    FILE,
    /**
     * An absolute path. A pattern that does not begin with a slash may begin at any depth. A
     * leading {@code **} enters hidden directories too, since a search has its own rule for those.
     */
    ABSOLUTE_PATH,
    /** Any text, as in bash's {@code case}: slashes and dots are ordinary characters. */
    TEXT
  }

  /** A wildcard or a pair of braces as it was written, and the text that it stood for. */
  public record Capture(String wildcard, String text) {
    public boolean isStar() {
      return wildcard.startsWith("*");
    }
  }

  /** The pattern for one name, or {@code **} for any number of them. */
  private record Segment(List<Token> tokens) {
    boolean isGlobstar() {
      return tokens.size() == 1 && tokens.get(0).source().equals("**");
    }

    boolean beginsWithDot() {
      return !tokens.isEmpty() && tokens.get(0).is(".");
    }
  }

  private record Alternative(List<Segment> segments, List<Capture> choices) {}

  private interface Fit {
    boolean test(int patternIndex, int textIndex);
  }

  private static final Segment ROOT = new Segment(List.of());
  private static final Segment ANY_NAME = new Segment(GlobParser.parse("*", true, true));
  private static final Segment ANY_DIRECTORIES = new Segment(GlobParser.parse("**", true, true));

  private final String pattern;
  private final Subject subject;
  private final List<Alternative> alternatives = new ArrayList<>();

  private ShellGlob(String pattern, Subject subject, boolean strict) {
    this.pattern = pattern;
    this.subject = subject;
    try {
      for (BraceExpansion.Word word : BraceExpansion.of(composed(pattern))) {
        List<Token> tokens = GlobParser.parse(word.text(), subject != Subject.TEXT, strict);
        alternatives.add(
            new Alternative(
                subject == Subject.TEXT ? List.of(new Segment(tokens)) : segments(tokens),
                word.choices()));
      }
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "The pattern " + Printable.of(pattern) + " is malformed: " + e.getMessage(), e);
    }
  }

  /**
   * Reads a pattern.
   *
   * @throws IllegalArgumentException if it has an unclosed bracket or brace, an unknown class, a
   *     backward range or a backslash at its end, or if its braces stand for too much
   */
  public static ShellGlob compile(String pattern, Subject subject) {
    return new ShellGlob(pattern, subject, true);
  }

  /**
   * Reads a text that may not be meant as a pattern. As in bash, an unclosed bracket is literal.
   *
   * @throws IllegalArgumentException if its braces stand for too much
   */
  public static ShellGlob compileLeniently(String pattern, Subject subject) {
    return new ShellGlob(pattern, subject, false);
  }

  /** Returns a pattern, or a part of one, that matches just this text. */
  public static String quote(String literal) {
    return literal.replaceAll("[\\\\*?\\[\\]{},]", "\\\\$0");
  }

  private List<Segment> segments(List<Token> tokens) {
    List<Segment> segments = new ArrayList<>();
    boolean absolute = !tokens.isEmpty() && tokens.get(0).is("/");
    if (absolute || subject == Subject.ABSOLUTE_PATH) {
      segments.add(ROOT);
    }
    if (subject == Subject.ABSOLUTE_PATH
        ? !absolute
        : subject == Subject.FILE && !pattern.contains("/")) {
      segments.add(ANY_DIRECTORIES);
    }
    int start = 0;
    for (int end = 0; end < tokens.size(); end++) {
      if (tokens.get(end).is("/")) {
        // As in any path, "a//b" and "a/./b" are "a/b".
        if (end > start + 1 || (end > start && !tokens.get(start).is("."))) {
          segments.add(new Segment(tokens.subList(start, end)));
        }
        start = end + 1;
      }
    }
    Segment last = new Segment(tokens.subList(start, tokens.size()));
    segments.addAll(last.isGlobstar() ? List.of(last, ANY_NAME) : List.of(last));
    return segments;
  }

  public boolean matches(String text) {
    int[][] names = names(text);
    return alternatives.stream().anyMatch(each -> align(each.segments(), names) != null);
  }

  /**
   * Returns what each wildcard stood for, from left to right, and then each pair of braces; or
   * nothing if the text does not match. An earlier star takes as much as it can. Directories that
   * the pattern leaves open count as a {@code **}, and a final {@code **} as that and a {@code *}.
   */
  public Optional<List<Capture>> captures(String text) {
    int[][] names = names(text);
    for (Alternative alternative : alternatives) {
      int[] starts = align(alternative.segments(), names);
      if (starts != null) {
        List<Capture> captures = new ArrayList<>();
        for (int index = 0; index < alternative.segments().size(); index++) {
          int[][] taken = Arrays.copyOfRange(names, starts[index], starts[index + 1]);
          capture(alternative.segments().get(index), taken, captures);
        }
        captures.addAll(alternative.choices());
        return Optional.of(captures);
      }
    }
    return Optional.empty();
  }

  private void capture(Segment segment, int[][] names, List<Capture> captures) {
    if (spansNames(segment)) {
      List<String> texts = Arrays.stream(names).map(n -> new String(n, 0, n.length)).toList();
      captures.add(new Capture("**", String.join("/", texts)));
      return;
    }
    int[] starts = align(segment, names[0]);
    for (int index = 0; starts != null && index < segment.tokens().size(); index++) {
      Token token = segment.tokens().get(index);
      if (token.kind() != Kind.LITERAL) {
        int length = starts[index + 1] - starts[index];
        captures.add(new Capture(token.source(), new String(names[0], starts[index], length)));
      }
    }
  }

  /** Returns how many stars a match can capture. Only braces make that more than one number. */
  public Set<Long> starCounts() {
    return alternatives.stream()
        .map(each -> wildcards(each).filter(token -> token.kind() == Kind.STAR).count())
        .collect(toSet());
  }

  /** Returns how often the pattern's first expansion has a wildcard, written just so. */
  public long count(String wildcard) {
    Alternative first = alternatives.get(0);
    return Stream.concat(
            wildcards(first).map(Token::source), first.choices().stream().map(Capture::wildcard))
        .filter(wildcard::equals)
        .count();
  }

  private static Stream<Token> wildcards(Alternative alternative) {
    return alternative.segments().stream()
        .flatMap(segment -> segment.tokens().stream())
        .filter(token -> token.kind() != Kind.LITERAL);
  }

  private int[][] names(String text) {
    String whole = composed(text);
    return Arrays.stream(subject == Subject.TEXT ? new String[] {whole} : whole.split("/", -1))
        .map(name -> name.codePoints().toArray())
        .toArray(int[][]::new);
  }

  private static String composed(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFC);
  }

  private boolean spansNames(Segment segment) {
    return subject != Subject.TEXT && segment.isGlobstar();
  }

  private boolean isHidden(int[] name) {
    return subject != Subject.TEXT && name.length > 0 && name[0] == '.';
  }

  private int @Nullable [] align(List<Segment> segments, int[][] names) {
    boolean anyStart = subject == Subject.ABSOLUTE_PATH && spansNames(segments.get(1));
    return align(
        segments.size(),
        names.length,
        index -> spansNames(segments.get(index)),
        (index, at) -> (anyStart && index == 1) || align(segments.get(index), names[at]) != null);
  }

  private int @Nullable [] align(Segment segment, int[] name) {
    if (isHidden(name) && !segment.beginsWithDot()) {
      return null;
    }
    List<Token> tokens = segment.tokens();
    return align(
        tokens.size(),
        name.length,
        index -> tokens.get(index).kind() == Kind.STAR,
        (index, at) -> tokens.get(index).accepts().test(name[at]));
  }

  /**
   * Matches a pattern's items to a text's: tokens to characters, or segments to names. Returns
   * where each item of the pattern starts, and the text's length after them; or null.
   *
   * <p>It works from the right, and on a mismatch widens only the star that it passed last, since
   * widening another could not help. So no pair of items is compared twice.
   */
  private static int @Nullable [] align(int items, int length, IntPredicate isStar, Fit fit) {
    int[] starts = new int[items + 1];
    starts[items] = length;
    int star = -1;
    int item = items;
    while (item > 0 || starts[0] > 0) {
      int at = starts[item];
      if (item > 0 && isStar.test(item - 1)) {
        star = --item;
        starts[item] = at;
      } else if (item > 0 && at > 0 && fit.test(item - 1, at - 1)) {
        starts[--item] = at - 1;
      } else if (star >= 0 && starts[star] > 0 && fit.test(star, starts[star] - 1)) {
        item = star;
        starts[item]--;
      } else {
        return null;
      }
    }
    return starts;
  }

  @Override
  public String toString() {
    return pattern;
  }
}
