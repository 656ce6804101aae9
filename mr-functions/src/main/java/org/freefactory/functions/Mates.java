package org.freefactory.functions;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/**
 * Groups files by patterns such as {@code *_1.fq} and {@code *_2.fq}. Files are mates if the stars
 * stand for the same text in each and, for patterns without a slash, they share a directory.
 */
final class Mates {
  private static final Pattern STARS = Pattern.compile("\\*+");

  private final List<String> patterns;
  private final List<Pattern> expressions;

  private Mates(List<String> patterns) {
    this.patterns = patterns;
    expressions = patterns.stream().map(Mates::expression).toList();
  }

  /** Throws an {@link IllegalArgumentException} unless the knob's patterns can have mates. */
  static Mates of(Map<String, String> knobs) {
    String joined = knobs.getOrDefault(Exec.PAIR.name(), "");
    List<String> patterns =
        joined.isEmpty() ? List.of() : List.of(joined.split(Exec.SEPARATOR, -1));
    if (patterns.size() == 1) {
      throw new IllegalArgumentException(
          "Give --pair once for each file of a pair, as in --pair '*_1.fq' --pair '*_2.fq'");
    }
    if (patterns.stream().map(each -> STARS.matcher(each).results().count()).distinct().count() > 1
        || patterns.stream().map(each -> each.contains("/")).distinct().count() > 1) {
      throw new IllegalArgumentException(
          "The patterns of --pair need the same number of stars, and a slash in all or in none");
    }
    return new Mates(patterns);
  }

  /** The first group is the directory, where the pattern leaves that open. */
  private static Pattern expression(String pattern) {
    String quoted = "\\Q" + pattern.replace("\\E", "\\E\\\\E\\Q") + "\\E";
    String stars =
        STARS
            .matcher(quoted)
            .replaceAll(run -> run.group().length() == 1 ? "\\\\E([^/]*)\\\\Q" : "\\\\E(.*)\\\\Q");
    return Pattern.compile((pattern.contains("/") ? "()" : "((?:.*/)?)") + stars, Pattern.DOTALL);
  }

  boolean arePaired() {
    return !patterns.isEmpty();
  }

  /**
   * Returns the groups, each in the order of the patterns. Files that match none are left out.
   * Without patterns, each file is a group.
   */
  List<List<InputFile>> groups(List<InputFile> files) throws PermanentFailureException {
    if (!arePaired()) {
      return files.stream().map(List::of).toList();
    }
    Map<List<String>, SortedMap<Integer, InputFile>> groups = new LinkedHashMap<>();
    for (InputFile file : files) {
      boolean taken = false;
      for (int place = 0; place < patterns.size(); place++) {
        Matcher match = expressions.get(place).matcher(file.path());
        if (match.matches()) {
          if (taken) {
            throw new PermanentFailureException(
                Printable.of(file.path()) + " matches more than one pattern of --pair");
          }
          taken = true;
          List<String> parts =
              IntStream.rangeClosed(1, match.groupCount()).mapToObj(match::group).toList();
          groups.computeIfAbsent(parts, any -> new TreeMap<>()).put(place, file);
        }
      }
    }
    if (groups.isEmpty()) {
      throw new PermanentFailureException(
          "None of the input's files matches --pair " + Printable.of(patterns.get(0)));
    }
    for (SortedMap<Integer, InputFile> group : groups.values()) {
      checkWhole(group);
    }
    return groups.values().stream().map(group -> List.copyOf(group.values())).toList();
  }

  private void checkWhole(SortedMap<Integer, InputFile> group) throws PermanentFailureException {
    for (int place = 0; place < patterns.size(); place++) {
      if (!group.containsKey(place)) {
        String path = group.values().iterator().next().path();
        throw new PermanentFailureException(
            Printable.of(path) + " has no mate that matches " + Printable.of(patterns.get(place)));
      }
    }
  }
}
