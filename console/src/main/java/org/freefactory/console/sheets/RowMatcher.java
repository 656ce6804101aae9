package org.freefactory.console.sheets;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freefactory.console.sheets.SheetReader.Row;
import org.freefactory.text.Numbers;
import org.freefactory.text.Printable;
import org.freefactory.text.ShellGlob;

/**
 * Finds the rows that a file belongs to, by a glob in which {@code {COLUMN}} stands for a row's
 * cell.
 *
 * <p>Rows are indexed by one of those cells, and a file is tried only on the rows whose cell occurs
 * in its path, so the cost is not rows times files. If the cells of several rows fit, the longest
 * win: {@code S1_2_R1.fq} is of the sample {@code S1_2}, not of {@code S1}.
 */
public final class RowMatcher {
  private static final int MAX_ROWS = 100_000;

  /** Braces with a comma or a range in them are the glob's own. */
  private static final Pattern PLACEHOLDER =
      Pattern.compile("(?<!\\\\)\\{((?:(?!\\.\\.)[^{},]){1,200})}");

  private static final Pattern LANE_IN_NAME = Pattern.compile("_L(\\d{3})[_.]");
  private static final String LANE = "Lane";

  /** A template that leaves open where the sample's name ends, as {@code {Sample_ID}_*} does. */
  private static final Pattern OPEN_ENDED =
      Pattern.compile("(?i)(^|/)\\{Sample_(ID|Name)}_?\\*[^/]*$");

  /** The name that Illumina's software gives to a sample's reads. */
  private static final Pattern ILLUMINA_NAME =
      Pattern.compile("(.+)_S\\d+(_L\\d{3})?_[RI]\\d[_.].*");

  /** The rows that give the same glob. Their cells are packed, since all rows are held at once. */
  private static final class Group {
    final String glob;
    final List<PackedRow> rows = new ArrayList<>(1);
    final int literalLength;
    boolean matched;

    Group(String glob, int literalLength) {
      this.glob = glob;
      this.literalLength = literalLength;
    }
  }

  private static final class PackedRow {
    final long number;
    final String[] headings;
    final byte[] cells;

    PackedRow(Row row) {
      number = row.number();
      headings = row.cells().keySet().toArray(String[]::new);
      cells = String.join("\0", row.cells().values()).getBytes(UTF_8);
    }

    Row unpack() {
      String[] values = new String(cells, UTF_8).split("\0", -1);
      Map<String, String> row = new LinkedHashMap<>();
      for (int column = 0; column < headings.length; column++) {
        row.put(headings[column], values[column]);
      }
      return new Row(number, row);
    }
  }

  private final String template;
  private final List<String> columns;
  private final Map<String, Group> groups = new LinkedHashMap<>();
  private final Map<String, List<Group>> byCell = new HashMap<>();
  private final SortedSet<Integer> cellLengths = new TreeSet<>();
  private int rows;
  private boolean byIlluminaName;

  /**
   * Reads a template.
   *
   * @throws IllegalArgumentException if it names no column, or is a malformed glob
   */
  public RowMatcher(String template) {
    this.template = template;
    columns = PLACEHOLDER.matcher(template).results().map(found -> found.group(1)).toList();
    if (columns.isEmpty()) {
      throw new IllegalArgumentException(
          "The pattern " + Printable.of(template) + " names no column, as '{Sample_ID}_*' does");
    }
    ShellGlob.compile(template, ShellGlob.Subject.FILE);
  }

  /** The headings that the template names, in any case. */
  public List<String> columns() {
    return columns;
  }

  /** Takes in all of a sheet's rows. */
  public void addAll(SheetReader sheet) throws IOException {
    for (Row row = sheet.next(); row != null; row = sheet.next()) {
      if (++rows > MAX_ROWS) {
        throw sheet.refuse(row.number(), "is past the 100,000 rows that --match takes");
      }
      Map<String, String> cells = new HashMap<>();
      for (String column : columns) {
        Optional<String> cell = cell(row, column);
        if (cell.isEmpty()) {
          throw sheet.refuse(row.number(), "has no " + Printable.of(column));
        }
        cells.put(column, composed(cell.get()));
      }
      group(cells).rows.add(new PackedRow(row));
    }
    byIlluminaName = sheet.hasSections() && OPEN_ENDED.matcher(template).find();
  }

  private Group group(Map<String, String> cells) {
    String glob =
        PLACEHOLDER
            .matcher(template)
            .replaceAll(
                found ->
                    Matcher.quoteReplacement(
                        ShellGlob.quote(cells.getOrDefault(found.group(1), ""))));
    Group group = groups.get(glob);
    if (group == null) {
      group = new Group(glob, cells.values().stream().mapToInt(String::length).sum());
      groups.put(glob, group);
      // The cell that the fewest rows so far share keeps the lists of candidates short.
      String key =
          cells.values().stream()
              .min(
                  Comparator.<String>comparingInt(
                          cell -> byCell.getOrDefault(cell, List.of()).size())
                      .thenComparing(String::length, Comparator.reverseOrder()))
              .orElseThrow();
      byCell.computeIfAbsent(key, first -> new ArrayList<>(1)).add(group);
      cellLengths.add(key.length());
    }
    return group;
  }

  /** Returns the rows of a file, given by its path from the directory that is searched. */
  public List<Row> rowsOf(String path) {
    String text = composed(path);
    Map<String, Group> candidates = new HashMap<>();
    for (int length : cellLengths.headSet(text.length() + 1)) {
      for (int start = 0; start + length <= text.length(); start++) {
        byCell
            .getOrDefault(text.substring(start, start + length), List.of())
            .forEach(group -> candidates.put(group.glob, group));
      }
    }
    List<Group> fitting =
        candidates.values().stream()
            .filter(group -> ShellGlob.compile(group.glob, ShellGlob.Subject.FILE).matches(text))
            .toList();
    int longest = fitting.stream().mapToInt(group -> group.literalLength).max().orElse(0);
    List<Row> found = new ArrayList<>();
    for (Group group : fitting) {
      if (group.literalLength == longest) {
        List<Row> own =
            inLane(
                group.rows.stream()
                    .map(PackedRow::unpack)
                    .filter(row -> isOfSample(row, text))
                    .toList(),
                text);
        group.matched |= !own.isEmpty();
        found.addAll(own);
      }
    }
    found.sort(Comparator.comparingLong(Row::number));
    return found;
  }

  /** {@code S1_rep_S4_R1_001.fastq} is of {@code S1_rep}, even if only {@code S1} has a row. */
  private boolean isOfSample(Row row, String path) {
    Matcher name = ILLUMINA_NAME.matcher(path.substring(path.lastIndexOf('/') + 1));
    return !byIlluminaName
        || !name.matches()
        || Stream.of("Sample_ID", "Sample_Name")
            .flatMap(column -> cell(row, column).stream())
            .anyMatch(sample -> composed(sample).equals(name.group(1)));
  }

  /**
   * Illumina gives a sample a row for each lane, and writes the lane into a file's name unless the
   * file holds all of them.
   */
  private static List<Row> inLane(List<Row> rows, String path) {
    Matcher named = LANE_IN_NAME.matcher(path.substring(path.lastIndexOf('/') + 1));
    if (named.find()) {
      int lane = Integer.parseInt(named.group(1));
      return rows.stream()
          .filter(row -> Numbers.parseInt(row.cells().getOrDefault(LANE, "")).orElse(lane) == lane)
          .toList();
    }
    if (rows.stream().flatMap(row -> cell(row, LANE).stream()).distinct().count() > 1) {
      rows.forEach(row -> row.cells().remove(LANE));
    }
    return rows;
  }

  /** Returns the globs that no file has matched so far, by the first row that gives each. */
  public Map<Long, String> unmatched() {
    Map<Long, String> unmatched = new LinkedHashMap<>();
    groups.values().stream()
        .filter(group -> !group.matched)
        .forEach(group -> unmatched.put(group.rows.get(0).number, group.glob));
    return unmatched;
  }

  private static Optional<String> cell(Row row, String column) {
    return Optional.ofNullable(row.cells().get(column))
        .or(
            () ->
                row.cells().entrySet().stream()
                    .filter(cell -> cell.getKey().equalsIgnoreCase(column))
                    .map(Map.Entry::getValue)
                    .findFirst());
  }

  private static String composed(String text) {
    return Normalizer.normalize(text, Normalizer.Form.NFC);
  }
}
