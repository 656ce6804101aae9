package org.freefactory.regex;

import static java.util.stream.Collectors.joining;
import static org.freefactory.regex.RegexNode.Repetition.UNBOUNDED;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.freefactory.regex.RegexNode.Alternation;
import org.freefactory.regex.RegexNode.Atomic;
import org.freefactory.regex.RegexNode.BackReference;
import org.freefactory.regex.RegexNode.Boundary;
import org.freefactory.regex.RegexNode.Group;
import org.freefactory.regex.RegexNode.LookAround;
import org.freefactory.regex.RegexNode.OneCharacter;
import org.freefactory.regex.RegexNode.Repetition;
import org.freefactory.regex.RegexNode.Sequence;

/**
 * Finds the structure of an expression that {@link Pattern} has accepted. What each character,
 * class and boundary means is left to {@link Pattern}, so that the two cannot disagree on it.
 */
final class RegexParser {
  /** An expression, and the numbers of the groups that its back references name. */
  record Parsed(RegexNode root, List<Integer> referenced) {}

  private static final Pattern ESCAPE_OR_QUOTE =
      Pattern.compile("(?s)\\\\(?:Q(.*?)(?:\\\\E|\\z)|.)");
  private static final Pattern SPACE_OR_COMMENT = Pattern.compile("\\s+|#[^\\n]*");
  private static final Pattern QUANTIFIER = Pattern.compile("[*+?]|\\{(\\d+)(,(\\d*))?}");
  private static final Pattern FLAGS = Pattern.compile("\\?([idmsuxU]*)-?([idmsuxU]*)([:)])");
  private static final Pattern LOOK_AROUND = Pattern.compile("\\?(<?)([=!])");
  private static final Pattern GROUP_NAME = Pattern.compile("\\?<(\\w+)>");
  private static final Pattern REFERENCE = Pattern.compile("\\\\(?:([1-9])|k<(\\w+)>)");
  private static final Pattern BOUNDARY = Pattern.compile("[$^]|\\\\(?:[ABGZz]|b(?!\\{g))");

  /** A line has no CR LF, so {@code \R} is one character too. */
  private static final Pattern CHARACTER =
      Pattern.compile(
          "(?s)[^\\\\{?*+]|\\\\(?:[pPxN]\\{[^}]*}|[pPc]\\S|x\\p{XDigit}{2}|0[0-3]?[0-7]{1,2}"
              + "|u[dD][89abAB]\\w\\w\\\\u[dD][c-fC-F]\\w\\w|u\\p{XDigit}{4}|[adefhnrstvwDHRSVW\\W_])");

  private static final Map<Character, Integer> FLAG_BITS =
      Map.of(
          'i', Pattern.CASE_INSENSITIVE,
          'd', Pattern.UNIX_LINES,
          'm', Pattern.MULTILINE,
          's', Pattern.DOTALL,
          'u', Pattern.UNICODE_CASE,
          'x', Pattern.COMMENTS,
          'U', Pattern.UNICODE_CHARACTER_CLASS | Pattern.UNICODE_CASE);

  private final String text;
  private final Matcher token;
  private final Map<String, Integer> groupNumbers = new HashMap<>();
  private final Map<String, OneCharacter> characters = new HashMap<>();
  private final BitSet referenced = new BitSet();
  private int flags;
  private int groups;
  private int at;

  private RegexParser(String expression, int flags) {
    this.flags = flags;
    text = ESCAPE_OR_QUOTE.matcher(expression).replaceAll(RegexParser::unquoted);
    token = CHARACTER.matcher(text);
  }

  static Parsed parse(String expression, int flags) throws NeedsBacktrackingException {
    RegexParser parser = new RegexParser(expression, flags);
    RegexNode root = parser.alternation();
    return new Parsed(root, parser.referenced.stream().boxed().toList());
  }

  private static String unquoted(MatchResult escape) {
    return Matcher.quoteReplacement(
        escape.group(1) == null
            ? escape.group()
            : escape.group(1).codePoints().mapToObj("\\x{%x}"::formatted).collect(joining()));
  }

  private RegexNode alternation() throws NeedsBacktrackingException {
    List<RegexNode> options = new ArrayList<>();
    do {
      List<RegexNode> parts = new ArrayList<>();
      for (skipComments(); at < text.length() && !sees('|') && !sees(')'); skipComments()) {
        parts.add(repeated(atom()));
      }
      options.add(new Sequence(parts));
    } while (take('|'));
    return new Alternation(options);
  }

  private RegexNode repeated(RegexNode body) {
    skipComments();
    if (!take(QUANTIFIER)) {
      return body;
    }
    int least = token.group().equals("+") ? 1 : 0;
    int most = token.group().equals("?") ? 1 : UNBOUNDED;
    if (token.group(1) != null) {
      least = Integer.parseInt(token.group(1));
      String upper = token.group(token.group(2) == null ? 1 : 3);
      most = upper.isEmpty() ? UNBOUNDED : Integer.parseInt(upper);
    }
    RegexNode loop = new Repetition(body, least, most);
    skipComments();
    if (take('?') || !take('+')) {
      return loop;
    }
    if (!(body instanceof OneCharacter)) {
      return new Atomic(loop);
    }
    // A possessive run of characters ends at its limit, or where no more follow.
    RegexNode whole = new Sequence(List.of(loop, new LookAround(body, true, true)));
    return most == UNBOUNDED
        ? whole
        : new Alternation(List.of(whole, new Repetition(body, most, most)));
  }

  private RegexNode atom() throws NeedsBacktrackingException {
    if (take('(')) {
      return group();
    } else if (sees('[')) {
      return characterClass();
    } else if (take(BOUNDARY)) {
      // Each search is a line's first, so the previous match ends at the line's start.
      return new Boundary(Pattern.compile(token.group().replace('G', 'A'), flags));
    } else if (take(REFERENCE)) {
      return backReference();
    } else if (take(CHARACTER)) {
      return character(token.group());
    }
    throw new NeedsBacktrackingException();
  }

  private RegexNode group() throws NeedsBacktrackingException {
    int outerFlags = flags;
    RegexNode group;
    skipComments();
    if (take(FLAGS)) {
      flags = (flags | bits(token.group(1))) & ~bits(token.group(2));
      if (token.group(3).equals(")")) {
        return new Sequence(List.of());
      }
      group = alternation();
    } else if (take(LOOK_AROUND)) {
      boolean ahead = token.group(1).isEmpty();
      boolean negated = token.group(2).equals("!");
      group = new LookAround(alternation(), ahead, negated);
    } else if (text.startsWith("?>", at)) {
      at += 2;
      group = new Atomic(alternation());
    } else {
      int number = ++groups;
      if (take(GROUP_NAME)) {
        groupNumbers.put(token.group(1), number);
      }
      group = new Group(number, alternation());
    }
    take(')');
    flags = outerFlags;
    return group;
  }

  private static int bits(String letters) {
    return letters.chars().map(c -> FLAG_BITS.getOrDefault((char) c, 0)).reduce(0, (a, b) -> a | b);
  }

  private RegexNode backReference() {
    int number =
        token.group(1) == null
            ? groupNumbers.getOrDefault(token.group(2), 0)
            : Integer.parseInt(token.group(1));
    // A further digit belongs to the number only if there is such a group by now.
    while (token.group(1) != null && at < text.length()) {
      int digit = text.charAt(at) - '0';
      if (digit < 0 || digit > 9 || number * 10 + digit > groups) {
        break;
      }
      number = number * 10 + digit;
      at++;
    }
    referenced.set(number);
    return new BackReference(number, flags);
  }

  /** A class ends at the first bracket up to which it compiles. */
  private RegexNode characterClass() throws NeedsBacktrackingException {
    for (int end = text.indexOf(']', at); end >= 0; end = text.indexOf(']', end + 1)) {
      try {
        RegexNode members = character(text.substring(at, end + 1));
        at = end + 1;
        return members;
      } catch (PatternSyntaxException e) {
        // That bracket is a member, or ends an inner class.
      }
    }
    throw new NeedsBacktrackingException();
  }

  private OneCharacter character(String source) {
    return characters.computeIfAbsent(
        flags + " " + source, any -> new OneCharacter(cached(Pattern.compile(source, flags))));
  }

  private static IntPredicate cached(Pattern pattern) {
    BitSet known = new BitSet();
    BitSet accepted = new BitSet();
    return c -> {
      if (!known.get(c)) {
        known.set(c);
        accepted.set(c, pattern.matcher(Character.toString(c)).matches());
      }
      return accepted.get(c);
    };
  }

  private void skipComments() {
    boolean more = (flags & Pattern.COMMENTS) != 0;
    while (more) {
      more = take(SPACE_OR_COMMENT);
    }
  }

  private boolean sees(char wanted) {
    return at < text.length() && text.charAt(at) == wanted;
  }

  private boolean take(char wanted) {
    boolean seen = sees(wanted);
    at += seen ? 1 : 0;
    return seen;
  }

  private boolean take(Pattern wanted) {
    boolean seen = token.usePattern(wanted).region(at, text.length()).lookingAt();
    at = seen ? token.end() : at;
    return seen;
  }
}
