package org.freefactory.console.search;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.freefactory.console.Words;
import org.freefactory.keep.wire.Condition;
import org.freefactory.keep.wire.Field;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.SearchReport;
import org.freefactory.text.Printable;

/** Adds up the reports of a search's pages, and words what the search could not understand. */
public final class SearchProblems implements Consumer<SearchReport> {
  private static final int NAMES_KEPT = 1000;
  private static final int NAMES_SHOWN = 5;

  private final FindRequest request;
  private final Set<String> found = new HashSet<>();
  private final Set<String> others = new TreeSet<>();
  private long undecided;
  private String example = "";

  public SearchProblems(FindRequest request) {
    this.request = request;
  }

  @Override
  public void accept(SearchReport page) {
    found.addAll(page.getFoundAttributes());
    if (others.size() < NAMES_KEPT) {
      others.addAll(page.getOtherAttributes());
    }
    undecided += page.getUndecided();
    example = example.isEmpty() ? page.getUndecidedExample() : example;
  }

  /** Returns why a search that has ended without a file should not be taken at its word. */
  public Optional<String> ofEmptyResult() {
    return request.getConditions().stream()
        .filter(condition -> condition.getField() == Field.ATTRIBUTE && request.getAfter() == null)
        .map(Condition::getAttribute)
        .filter(name -> !found.contains(name))
        .findFirst()
        .map(this::unknown)
        .or(this::undecidedFiles);
  }

  /** Returns a sentence on the files that were left out although they may meet the conditions. */
  public Optional<String> undecidedFiles() {
    return undecided == 0
        ? Optional.empty()
        : Optional.of("Could not decide on " + Words.count(undecided, "file") + ": " + example);
  }

  private String unknown(String name) {
    String typed = name.toLowerCase(Locale.ROOT);
    List<String> nearest =
        Stream.concat(others.stream(), Conditions.FIELDS.stream())
            .distinct()
            .sorted(
                Comparator.comparingInt(known -> distance(typed, known.toLowerCase(Locale.ROOT))))
            .limit(NAMES_SHOWN)
            .map(known -> "'" + Printable.of(known) + "'")
            .toList();
    return "'%s' is not a field, and no file in %s has such an attribute. The nearest names are %s."
        .formatted(Printable.of(name), Printable.of(request.getPath()), String.join(", ", nearest));
  }

  /** A name that only lacks its end, such as a unit, is the nearest. */
  private static int distance(String typed, String known) {
    return known.startsWith(typed)
        ? 0
        : LevenshteinDistance.getDefaultInstance().apply(typed, known);
  }
}
