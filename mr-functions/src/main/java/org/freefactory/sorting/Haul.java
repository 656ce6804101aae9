package org.freefactory.sorting;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import org.freefactory.records.Portion;
import org.freefactory.step.InputFile;

/**
 * The portions that one step of a shuffle reads: one, or several segments of a file that follow one
 * another. Each is still sampled and dealt out as if alone, so the grouping never shows in the
 * output.
 *
 * <p>A range is fetched in one piece from each step. Fewer steps therefore mean fewer and larger
 * pieces, and a small piece costs more to ask for than to move.
 */
record Haul(List<Portion> portions) {
  private static final int MOST_PORTIONS = 16;
  private static final String CUTS = ", segments of ";

  /** Groups the portions, in order. A step gets several only within so many bytes. */
  static List<Haul> of(List<Portion> portions, long bytes) {
    List<Haul> hauls = new ArrayList<>();
    for (int from = 0, to; from < portions.size(); from = to) {
      long size = portions.get(from).size();
      for (to = from + 1; to < portions.size() && to - from < MOST_PORTIONS; to++) {
        size += portions.get(to).size();
        if (portions.get(to).offset() == 0 || size > bytes) {
          break;
        }
      }
      hauls.add(new Haul(portions.subList(from, to)));
    }
    return hauls;
  }

  /** Reads back an {@link #input} and the {@link #files} as a step is given them. */
  static Haul parse(String input, List<InputFile> files) {
    int cuts = input.lastIndexOf(CUTS);
    Portion whole = new Portion(input.substring(0, cuts), files);
    String[] sizes = input.substring(cuts + CUTS.length()).split(" ", -1);
    if (sizes.length == 1) {
      return new Haul(List.of(whole));
    }
    List<Portion> portions = new ArrayList<>();
    long at = 0;
    for (String size : sizes) {
      InputFile segment = files.get(0).slice(at, Long.parseLong(size));
      portions.add(Portion.ofSegment(segment, whole.offset() + at));
      at += segment.size();
    }
    return new Haul(portions);
  }

  String input() {
    return portions.stream()
        .map(portion -> Long.toString(portion.size()))
        .collect(joining(" ", portions.get(0).input() + CUTS, ""));
  }

  /** The segments of one file reach the step as one file. */
  List<InputFile> files() {
    return portions.stream().flatMap(portion -> portion.files().stream()).toList();
  }
}
