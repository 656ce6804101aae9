package org.freefactory.functions;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;
import static org.freefactory.basecall.Stack.CHANNELS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freefactory.images.ImageFormat;
import org.freefactory.images.MetadataFile;
import org.freefactory.manifest.TreePath;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.text.Printable;

/** The first step of {@link AlignCall}: it finds the stacks, and the cycles that each lacks. */
final class Stacks {
  private static final Pattern DIGITS = Pattern.compile("[0-9]+");

  /** As people count, c2 comes before c10. */
  static final Comparator<String> BY_NUMBERS =
      comparing(Stacks::padded).thenComparing(Comparator.naturalOrder());

  /**
   * A step's input. Its files are those of the stack's whole cycles.
   *
   * @param gaps the other cycles, counted from 1
   */
  record Given(String path, List<Integer> gaps) {
    /** No path has two slashes in a row. */
    private static final String WITHOUT = " // without the cycles ";

    static Given parse(String input) {
      String[] parts = input.split(WITHOUT, 2);
      return new Given(
          parts[0],
          parts.length == 1
              ? List.of()
              : Stream.of(parts[1].split(" ")).map(Integer::valueOf).toList());
    }

    String text() {
      return gaps.isEmpty()
          ? path
          : gaps.stream().map(String::valueOf).collect(joining(" ", path + WITHOUT, ""));
    }

    /** After a pivot, a stack has the name of an image. */
    String name() {
      return path.equals(".") ? "reads" : ImageFormat.withoutExtension(path);
    }

    String output() {
      return name() + ".fastq";
    }

    /** Puts a letter for each gap among those of the whole cycles. */
    String fill(String letters, char filler) {
      StringBuilder all = new StringBuilder(letters);
      gaps.forEach(cycle -> all.insert(cycle - 1, filler));
      return all.toString();
    }
  }

  private Stacks() {}

  static void queue(Step step) throws IOException {
    Map<TreePath, Map<String, InputFile>> stacks = find(step);
    Map<TreePath, List<String>> expected = expectedNames(stacks);
    OutputPaths outputs = new OutputPaths();
    for (Map.Entry<TreePath, Map<String, InputFile>> stack : stacks.entrySet()) {
      String path = stack.getKey().isRoot() ? "." : stack.getKey().toString();
      Map<String, InputFile> own = stack.getValue();
      List<String> names =
          expected.getOrDefault(stack.getKey(), own.keySet().stream().sorted(BY_NUMBERS).toList());
      if (names.size() % CHANNELS != 0) {
        throw new PermanentFailureException(
            "The stack %s has %s images%s, which is not four for each cycle"
                .formatted(
                    Printable.of(path),
                    names.size(),
                    names.size() == own.size()
                        ? ""
                        : " if those of the stacks beside it are counted"));
      }
      List<InputFile> frames = new ArrayList<>();
      List<Integer> gaps = new ArrayList<>();
      for (int start = 0; start < names.size(); start += CHANNELS) {
        List<String> cycle = names.subList(start, start + CHANNELS);
        if (own.keySet().containsAll(cycle)) {
          cycle.stream().map(own::get).forEach(frames::add);
        } else {
          gaps.add(start / CHANNELS + 1);
          step.log().println(Printable.of(path) + " lacks an image of " + Printable.of(cycle));
        }
      }
      if (frames.isEmpty()) {
        throw new PermanentFailureException(
            "The stack " + Printable.of(path) + " has no whole cycle");
      }
      Given given = new Given(path, gaps);
      outputs.claim(given.output(), path);
      step.queue(1, given.text(), frames);
    }
  }

  /** Files beside the directories of stacks, as a run's notes, are not a stack. */
  private static Map<TreePath, Map<String, InputFile>> find(Step step) throws IOException {
    Map<TreePath, Map<String, InputFile>> stacks = new LinkedHashMap<>();
    for (InputFile file : Knobs.chosenFiles(step)) {
      if (MetadataFile.isNamedSo(file.path())) {
        continue;
      }
      TreePath path = TreePath.parse(file.path());
      stacks.computeIfAbsent(path.parent(), any -> new LinkedHashMap<>()).put(path.name(), file);
    }
    for (TreePath directory : List.copyOf(stacks.keySet())) {
      for (int depth = 0; depth < directory.depth(); depth++) {
        Map<String, InputFile> beside = stacks.remove(directory.prefix(depth));
        if (beside != null) {
          beside
              .values()
              .forEach(file -> step.log().println("Not in a stack: " + Printable.of(file.path())));
        }
      }
    }
    return stacks;
  }

  /**
   * A stack that has most of its names in common with those beside it should have all of theirs.
   */
  private static Map<TreePath, List<String>> expectedNames(
      Map<TreePath, Map<String, InputFile>> stacks) {
    Map<TreePath, Map<TreePath, Set<String>>> families = new HashMap<>();
    stacks.forEach(
        (stack, frames) ->
            families
                .computeIfAbsent(stack.isRoot() ? stack : stack.parent(), any -> new HashMap<>())
                .put(stack, frames.keySet()));
    Map<TreePath, List<String>> expected = new HashMap<>();
    for (Map<TreePath, Set<String>> family : families.values()) {
      Set<String> seen = new HashSet<>();
      Set<String> common = new HashSet<>();
      family
          .values()
          .forEach(names -> names.stream().filter(name -> !seen.add(name)).forEach(common::add));
      List<String> all =
          family.values().stream()
              .filter(names -> !Collections.disjoint(names, common))
              .flatMap(Set::stream)
              .distinct()
              .sorted(BY_NUMBERS)
              .toList();
      family.forEach(
          (stack, names) -> {
            if (2 * names.stream().filter(common::contains).count() > names.size()) {
              expected.put(stack, all);
            }
          });
    }
    return expected;
  }

  private static String padded(String name) {
    return DIGITS
        .matcher(name)
        .replaceAll(
            number -> "0".repeat(Math.max(0, 20 - number.group().length())) + number.group());
  }
}
