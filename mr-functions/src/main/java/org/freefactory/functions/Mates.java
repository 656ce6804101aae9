package org.freefactory.functions;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;
import org.freefactory.text.ShellGlob;
import org.freefactory.text.ShellGlob.Capture;

/**
 * Groups files by patterns such as {@code *_1.fq} and {@code *_2.fq}. Files are mates if the stars
 * stand for the same text in each and, for patterns without a slash, they share a directory. Any
 * other wildcard has to agree too if all the patterns have it equally often, as the {@code ?} of
 * {@code *_L00?_R1.fq} and {@code *_L00?_R2.fq}.
 */
final class Mates {
  private final List<String> patterns;
  private final List<ShellGlob> globs;

  private Mates(List<String> patterns) {
    this.patterns = patterns;
    globs = patterns.stream().map(each -> ShellGlob.compile(each, ShellGlob.Subject.FILE)).toList();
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
    Mates mates = new Mates(patterns);
    if (mates.globs.stream().flatMap(glob -> glob.starCounts().stream()).distinct().count() > 1
        || patterns.stream().map(each -> each.contains("/")).distinct().count() > 1) {
      throw new IllegalArgumentException(
          "The patterns of --pair need the same number of stars, and a slash in all or in none");
    }
    if (patterns.contains("") || patterns.stream().distinct().count() < patterns.size()) {
      throw new IllegalArgumentException("The patterns of --pair have to differ, and not be empty");
    }
    return mates;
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
        Optional<List<Capture>> match = globs.get(place).captures(file.path());
        if (match.isPresent()) {
          if (taken) {
            throw new PermanentFailureException(
                Printable.of(file.path()) + " matches more than one pattern of --pair");
          }
          taken = true;
          InputFile rival =
              groups.computeIfAbsent(shared(match.get()), any -> new TreeMap<>()).put(place, file);
          if (rival != null) {
            throw new PermanentFailureException(
                "%s and %s would have the same mate. Let a star of --pair stand for their difference"
                    .formatted(Printable.of(rival.path()), Printable.of(file.path())));
          }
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

  /** Returns the texts in which mates agree. */
  private List<String> shared(List<Capture> captures) {
    Stream<Capture> others =
        captures.stream()
            .filter(capture -> !capture.isStar())
            .filter(capture -> isInEveryPattern(capture.wildcard()));
    return Stream.concat(captures.stream().filter(Capture::isStar), others)
        .map(Capture::text)
        .toList();
  }

  private boolean isInEveryPattern(String wildcard) {
    return globs.stream().map(glob -> glob.count(wildcard)).distinct().count() == 1;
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
