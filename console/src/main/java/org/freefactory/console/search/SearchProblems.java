package org.freefactory.console.search;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.freefactory.console.Words;
import org.freefactory.keep.wire.Condition;
import org.freefactory.keep.wire.ConditionReport;
import org.freefactory.keep.wire.Field;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.Relation;
import org.freefactory.keep.wire.SearchReport;
import org.freefactory.text.Printable;

/** Adds up the reports of a search's pages, and words what the search could not understand. */
public final class SearchProblems implements Consumer<SearchReport> {
  private static final int NAMES_KEPT = 1000;
  private static final int NAMES_SHOWN = 5;
  private static final int VALUES_SHOWN = 5;

  /** How one condition has fared on all pages so far. */
  private static final class Tally {
    final Condition condition;
    final Set<String> values = new TreeSet<>();
    boolean met;
    boolean shadowsAttribute;

    Tally(Condition condition) {
      this.condition = condition;
    }

    void add(ConditionReport page) {
      met |= page.getMet();
      shadowsAttribute |= page.getShadowsAttribute();
      page.getValues().stream().limit(VALUES_SHOWN - values.size()).forEach(values::add);
    }
  }

  private final FindRequest request;
  private final Set<String> found = new HashSet<>();
  private final Set<String> others = new TreeSet<>();
  private final List<Tally> tallies;
  private long searched;
  private long undecided;
  private String example = "";

  public SearchProblems(FindRequest request) {
    this.request = request;
    tallies = request.getConditions().stream().map(Tally::new).toList();
  }

  @Override
  public void accept(SearchReport page) {
    found.addAll(page.getFoundAttributes());
    if (others.size() < NAMES_KEPT) {
      others.addAll(page.getOtherAttributes());
    }
    for (int index = 0; index < page.getConditions().size(); index++) {
      tallies.get(index).add(page.getConditions().get(index));
    }
    searched += page.getSearched();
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
        .or(this::undecidedFiles)
        .or(() -> shadowedAttribute(tallies.stream().filter(tally -> !tally.met)));
  }

  /** Returns what the user should know of a result that stands, be it empty or not. */
  public List<String> notes() {
    return Stream.concat(undecidedFiles().stream(), shadowedAttribute(tallies.stream()).stream())
        .toList();
  }

  /** Says why a well-formed search found nothing, so that a mistyped value shows. */
  public String whyEmpty() {
    String where = Printable.of(request.getPath());
    if (searched == 0) {
      return "There is no file in " + where + " that you may read.";
    }
    return tallies.stream()
        .filter(tally -> !tally.met)
        .findFirst()
        .map(tally -> "No file in " + where + " meets " + describe(tally))
        .orElse("Each condition is met by some file in " + where + ", but no file meets them all.");
  }

  private static String describe(Tally unmet) {
    Condition condition = unmet.condition;
    String subject = Printable.of(condition.getAttribute());
    // These two are no longer in the units that were typed.
    if (condition.getField() == Field.SIZE || condition.getField() == Field.MODIFIED) {
      return "the condition on " + subject + ".";
    }
    String values =
        unmet.values.stream()
            .map(value -> "'" + Printable.of(value) + "'")
            .collect(Collectors.joining(", "));
    return "'%s%s%s'.%s%s"
        .formatted(
            subject,
            Conditions.sign(condition.getRelation()),
            Printable.of(condition.getValue()),
            values.isEmpty() ? "" : " Files there have values such as " + values + ".",
            condition.getRelation() == Relation.EQUAL ? hint(condition) : "");
  }

  private static String hint(Condition equality) {
    String value = equality.getValue();
    if (equality.getField() == Field.PATH) {
      return value.contains("*") ? "" : " For all files below a directory, end with /**.";
    }
    if (value.contains("{")) {
      return "";
    }
    if (value.contains("..")) {
      return " For a range, give two conditions with >= and <=.";
    }
    return value.contains(",") || value.contains("|") ? " For one of several, write {A,B}." : "";
  }

  private static Optional<String> shadowedAttribute(Stream<Tally> among) {
    return among
        .filter(tally -> tally.shadowsAttribute)
        .findFirst()
        .map(
            tally ->
                "'%1$s' was taken as the field that every file has. For the attribute of that name, write user.%1$s"
                    .formatted(tally.condition.getAttribute()));
  }

  /** Returns a sentence on the files that were left out although they may meet the conditions. */
  private Optional<String> undecidedFiles() {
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
