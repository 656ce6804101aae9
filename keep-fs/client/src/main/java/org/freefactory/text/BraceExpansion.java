package org.freefactory.text;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.text.ShellGlob.Capture;

/**
 * Spells out lists such as <code>{a,b}</code> and sequences such as <code>{01..12}</code>, as bash
 * does before it looks at wildcards. Other braces, and all backslashes, stay as they are.
 */
final class BraceExpansion {
  private static final int MAX_CHARACTERS = 100_000;
  private static final int MAX_DEPTH = 100;
  private static final Pattern SEQUENCE =
      Pattern.compile(
          "(?:([-+]?\\d{1,18})\\.\\.([-+]?\\d{1,18})|([a-zA-Z])\\.\\.([a-zA-Z]))"
              + "(?:\\.\\.([-+]?\\d{1,18}))?");

  /** One result, and what each outermost pair of braces stands for in it. */
  record Word(String text, List<Capture> choices) {}

  private final String pattern;

  /** By the offset of an opening brace that is closed: those of its commas, then of its end. */
  private final Map<Integer, List<Integer>> delimiters = new HashMap<>();

  private BraceExpansion(String pattern) {
    this.pattern = pattern;
    checkSize(pattern.length());
    Deque<List<Integer>> open = new ArrayDeque<>();
    for (int at = 0; at < pattern.length(); at += pattern.charAt(at) == '\\' ? 2 : 1) {
      char next = pattern.charAt(at);
      if (next == '{') {
        open.push(new ArrayList<>(List.of(at)));
      } else if (next == ',' && !open.isEmpty()) {
        open.element().add(at);
      } else if (next == '}' && !open.isEmpty()) {
        List<Integer> group = open.pop();
        group.add(at);
        delimiters.put(group.remove(0), group);
      }
    }
  }

  /** Throws an {@link IllegalArgumentException} if the result would be too large. */
  static List<Word> of(String pattern) {
    return new BraceExpansion(pattern).expand(0, pattern.length(), 0);
  }

  private List<Word> expand(int from, int to, int depth) {
    if (depth > MAX_DEPTH) {
      throw new IllegalArgumentException("braces may be nested " + MAX_DEPTH + " deep at most");
    }
    List<Word> words = List.of(new Word("", List.of()));
    int done = from;
    for (int at = from; at < to; at++) {
      List<Integer> ends = delimiters.get(at);
      List<String> options = ends == null ? List.of() : options(at, ends, depth);
      if (ends != null && !options.isEmpty()) {
        int end = ends.get(ends.size() - 1) + 1;
        words = append(words, pattern.substring(done, at), pattern.substring(at, end), options);
        done = end;
        at = end - 1;
      }
    }
    return append(words, pattern.substring(done, to), "", List.of(""));
  }

  private static List<Word> append(
      List<Word> words, String literal, String group, List<String> options) {
    List<Word> longer = new ArrayList<>();
    long size = 0;
    for (Word word : words) {
      for (String option : options) {
        List<Capture> choices = new ArrayList<>(word.choices());
        if (options.size() > 1) {
          choices.add(new Capture(group, option));
        }
        String text = word.text() + literal + option;
        size = checkSize(size + Math.max(1, text.length()));
        longer.add(new Word(text, choices));
      }
    }
    return longer;
  }

  /** Returns nothing if the braces hold neither a list nor a sequence. */
  private List<String> options(int open, List<Integer> ends, int depth) {
    if (ends.size() == 1) {
      Matcher sequence = SEQUENCE.matcher(pattern).region(open + 1, ends.get(0));
      return sequence.matches() ? sequence(sequence) : List.of();
    }
    List<String> options = new ArrayList<>();
    long size = 0;
    int start = open + 1;
    for (int end : ends) {
      for (Word word : expand(start, end, depth + 1)) {
        size = checkSize(size + Math.max(1, word.text().length()));
        options.add(word.text());
      }
      start = end + 1;
    }
    return options;
  }

  private static List<String> sequence(Matcher parts) {
    boolean letters = parts.group(3) != null;
    String from = parts.group(letters ? 3 : 1);
    String to = parts.group(letters ? 4 : 2);
    long first = letters ? from.charAt(0) : Long.parseLong(from);
    long last = letters ? to.charAt(0) : Long.parseLong(to);
    long step = parts.group(5) == null ? 1 : Math.max(1, Math.abs(Long.parseLong(parts.group(5))));
    long count = checkSize(Math.abs(last - first) / step + 1);
    boolean padded = from.matches("-?0\\d+") || to.matches("-?0\\d+");
    String format = padded ? "%0" + Math.max(from.length(), to.length()) + "d" : "%d";
    List<String> items = new ArrayList<>();
    for (long index = 0; index < count; index++) {
      long item = first + index * (last < first ? -step : step);
      items.add(
          letters
              ? ShellGlob.quote(Character.toString((int) item))
              : String.format(Locale.ROOT, format, item));
    }
    return items;
  }

  private static long checkSize(long characters) {
    if (characters > MAX_CHARACTERS) {
      throw new IllegalArgumentException(
          "with its braces spelt out, it may have " + MAX_CHARACTERS + " characters at most");
    }
    return characters;
  }
}
