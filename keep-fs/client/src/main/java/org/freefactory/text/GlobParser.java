package org.freefactory.text;

import static java.util.Map.entry;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the wildcards of a pattern whose braces have been expanded. */
final class GlobParser {
  /** A run of stars, or what matches one character. A literal's source is the bare character. */
  record Token(Kind kind, String source, IntPredicate accepts) {
    boolean is(String literal) {
      return kind == Kind.LITERAL && source.equals(literal);
    }
  }

  enum Kind {
    LITERAL,
    ONE_CHARACTER,
    STAR
  }

  private static final Pattern NAMED = Pattern.compile("\\[(?::(\\w{0,20}):|([=.])(.)\\2)]");
  private static final IntPredicate ALNUM = c -> Character.isAlphabetic(c) || Character.isDigit(c);
  private static final IntPredicate PRINT = c -> !Character.isISOControl(c);
  private static final IntPredicate GRAPH = PRINT.and(c -> !Character.isWhitespace(c));
  private static final Map<String, IntPredicate> CLASSES =
      Map.ofEntries(
          entry("alnum", ALNUM),
          entry("alpha", Character::isAlphabetic),
          entry("ascii", c -> c < 128),
          entry("blank", c -> c == '\t' || Character.getType(c) == Character.SPACE_SEPARATOR),
          entry("cntrl", PRINT.negate()),
          entry("digit", c -> c >= '0' && c <= '9'),
          entry("graph", GRAPH),
          entry("lower", Character::isLowerCase),
          entry("print", PRINT),
          entry("punct", GRAPH.and(ALNUM.negate())),
          entry("space", Character::isWhitespace),
          entry("upper", Character::isUpperCase),
          entry("word", ALNUM.or(c -> c == '_')),
          entry("xdigit", c -> c < 128 && Character.digit(c, 16) >= 0));

  private final String pattern;
  private final boolean paths;
  private final boolean strict;
  private int at;

  /** Where the last search for the end of a class gave up. None that starts before it can end. */
  private int unclosedUntil;

  private GlobParser(String pattern, boolean paths, boolean strict) {
    this.pattern = pattern;
    this.paths = paths;
    this.strict = strict;
  }

  /**
   * Returns the pattern's tokens.
   *
   * @param paths whether a slash separates names, and so cannot be within a class
   * @param strict whether to throw an {@link IllegalArgumentException} for a likely mistake, such
   *     as an unclosed bracket, which bash takes literally or lets match nothing
   */
  static List<Token> parse(String pattern, boolean paths, boolean strict) {
    return new GlobParser(pattern, paths, strict).tokens();
  }

  private List<Token> tokens() {
    List<Token> tokens = new ArrayList<>();
    int lastBrace = pattern.lastIndexOf('}');
    while (at < pattern.length()) {
      int start = at;
      IntPredicate members = sees('[') ? characterClass() : null;
      if (members != null) {
        tokens.add(new Token(Kind.ONE_CHARACTER, pattern.substring(start, at), members));
      } else if (take('?')) {
        tokens.add(new Token(Kind.ONE_CHARACTER, "?", any -> true));
      } else if (sees('*')) {
        while (sees('*')) {
          at++;
        }
        tokens.add(new Token(Kind.STAR, pattern.substring(start, at), any -> true));
      } else {
        if (sees('[') || (sees('{') && at > lastBrace)) {
          mistake("a %1$s is not closed; write \\%1$s for the character".formatted(peek()));
        }
        int literal = character();
        tokens.add(new Token(Kind.LITERAL, Character.toString(literal), c -> c == literal));
      }
    }
    return tokens;
  }

  /** Returns null, and reads nothing, if the bracket is not closed. */
  private @Nullable IntPredicate characterClass() {
    if (at < unclosedUntil) {
      return null;
    }
    int start = at++;
    boolean negated = take('!') || take('^');
    List<IntPredicate> members = new ArrayList<>();
    while (at < pattern.length() && !(paths && sees('/'))) {
      if (!members.isEmpty() && take(']')) {
        return c -> negated != members.stream().anyMatch(member -> member.test(c));
      }
      members.add(member());
    }
    unclosedUntil = at;
    at = start;
    return null;
  }

  private IntPredicate member() {
    Matcher named = NAMED.matcher(pattern).region(at, pattern.length());
    if (named.lookingAt()) {
      at = named.end();
      if (named.group(1) == null) {
        int only = named.group(3).codePointAt(0);
        return c -> c == only;
      }
      if (!CLASSES.containsKey(named.group(1))) {
        mistake("there is no class " + named.group());
      }
      return CLASSES.getOrDefault(named.group(1), any -> false);
    }
    int start = at;
    int low = character();
    boolean range = sees('-') && at + 1 < pattern.length() && pattern.charAt(at + 1) != ']';
    int high = range && take('-') ? character() : low;
    if (high < low) {
      mistake("the range " + Printable.of(pattern.substring(start, at)) + " runs backwards");
    }
    return c -> c >= low && c <= high;
  }

  private int character() {
    if (sees('\\') && at + 1 == pattern.length()) {
      mistake("it ends in a backslash; write \\\\ for the character");
    } else {
      take('\\');
    }
    int character = pattern.codePointAt(at);
    at += Character.charCount(character);
    return character;
  }

  private char peek() {
    return pattern.charAt(at);
  }

  private boolean sees(char wanted) {
    return at < pattern.length() && peek() == wanted;
  }

  private boolean take(char wanted) {
    boolean seen = sees(wanted);
    at += seen ? 1 : 0;
    return seen;
  }

  private void mistake(String what) {
    if (strict) {
      throw new IllegalArgumentException(what);
    }
  }
}
