package org.freefactory.console.sheets;

import com.univocity.parsers.common.TextParsingException;
import com.univocity.parsers.csv.CsvParser;
import com.univocity.parsers.csv.CsvParserSettings;
import com.univocity.parsers.csv.UnescapedQuoteHandling;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.BoundedInputStream;
import org.apache.commons.io.input.SequenceReader;
import org.freefactory.text.CleanText;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/**
 * Streams the rows of a table as spreadsheets, R, pandas and Illumina's instruments save it.
 *
 * <p>The header is the first row that the caller recognises, so titles may stand above it. If a row
 * such as {@code [Data]} stands above it, the sheet has sections: each such row ends the table, and
 * every section with a header that the caller recognises is read.
 */
public final class SheetReader implements Closeable {
  private static final int MAX_BYTES = 64 << 20;
  private static final int MAX_CELL_CHARS = 64 << 10;
  private static final int MAX_COLUMNS = 16_384;
  private static final int HEADER_WITHIN_CHARS = 1 << 20;

  /** The parser takes the end of input for a closing quote, so a last row shows that it was not. */
  private static final String END = "\uffff";

  private static final Pattern SECTION = Pattern.compile("\\[[\\w ]+]");
  private static final Pattern DECIMAL_COMMA = Pattern.compile("-?\\d+,\\d+");
  private static final Pattern DECIMAL_POINT = Pattern.compile("-?\\d+\\.\\d+");
  private static final Pattern POINT_OR_THOUSANDS = Pattern.compile("-?[1-9]\\d{0,2}\\.\\d{3}");
  private static final Pattern CELL_BETWEEN_SEMICOLONS = Pattern.compile("[^;\"\\n]+");
  private static final int MOST_NOTES = 10;

  /**
   * One row.
   *
   * @param number as a spreadsheet shows it
   * @param cells by their headings, in order, without the empty ones
   */
  public record Row(long number, Map<String, String> cells) {}

  private final String name;
  private final Predicate<List<String>> isHeader;
  private final Consumer<String> notes;
  private final BufferedReader text;
  private final CsvParser parser;
  private final char separator;
  private final boolean windows1252;
  private final boolean pointsGroupThousands;
  private final Set<String> noted = new HashSet<>();
  private @Nullable List<String> header;
  private long number;
  private long headerNumber;
  private boolean sectioned;
  private boolean rowNumbersFirst;
  private boolean ended;

  /**
   * Takes over the stream.
   *
   * @param name what errors call the sheet
   * @param isHeader whether a row's cells are the headings of the table that is wanted
   * @param notes is told of what had to be assumed
   */
  public SheetReader(
      InputStream in, String name, Predicate<List<String>> isHeader, Consumer<String> notes)
      throws IOException {
    this.name = Printable.of(name);
    this.isHeader = isHeader;
    this.notes = notes;
    CleanText clean = open(in, name);
    windows1252 = clean.isWindows1252();
    text = new BufferedReader(new InputStreamReader(clean, StandardCharsets.UTF_8));
    try {
      String start = start();
      separator = separator(start);
      pointsGroupThousands = separator == ';' && hasOnlyDecimalCommas(start);
    } catch (IOException e) {
      text.close();
      throw e;
    }
    CsvParserSettings settings = settings();
    settings.getFormat().setDelimiter(separator);
    settings.setUnescapedQuoteHandling(UnescapedQuoteHandling.RAISE_ERROR);
    parser = new CsvParser(settings);
    parser.beginParsing(new SequenceReader(text, new StringReader("\n" + END + "\n")));
  }

  private static CleanText open(InputStream in, String name) throws IOException {
    BoundedInputStream bounded =
        BoundedInputStream.builder().setInputStream(in).setMaxCount(MAX_BYTES + 1L).get();
    InputStream saved = new BufferedInputStream(bounded);
    saved.mark(4);
    String magic = new String(saved.readNBytes(4), StandardCharsets.ISO_8859_1);
    saved.reset();
    if (magic.equals("PK\3\4") || magic.equals("\320\317\21\340")) {
      throw new IOException(Printable.of(name) + " is a workbook. Save it as CSV.");
    }
    CleanText text = CleanText.openAny(saved, name);
    if (bounded.getCount() > MAX_BYTES) {
      text.close();
      throw new IOException(
          Printable.of(name) + " is larger than the 64 MiB that a sheet may have");
    }
    return text;
  }

  private static CsvParserSettings settings() {
    CsvParserSettings settings = new CsvParserSettings();
    settings.getFormat().setLineSeparator("\n");
    settings.setCommentProcessingEnabled(false);
    // The detection of separators passes over comments regardless.
    settings.getFormat().setComment('\0');
    settings.setSkipEmptyLines(false);
    settings.setNullValue("");
    settings.setEmptyValue("");
    settings.setMaxCharsPerColumn(MAX_CELL_CHARS);
    settings.setMaxColumns(MAX_COLUMNS);
    settings.setReadInputOnSeparateThread(false);
    return settings;
  }

  private String start() throws IOException {
    char[] start = new char[HEADER_WITHIN_CHARS];
    text.mark(start.length);
    int length = IOUtils.read(text, start);
    text.reset();
    return new String(start, 0, length);
  }

  private static boolean hasOnlyDecimalCommas(String start) {
    boolean commas = false;
    for (Matcher cells = CELL_BETWEEN_SEMICOLONS.matcher(start); cells.find(); ) {
      String cell = cells.group().strip();
      if (DECIMAL_POINT.matcher(cell).matches() && !POINT_OR_THOUSANDS.matcher(cell).matches()) {
        return false;
      }
      commas |= DECIMAL_COMMA.matcher(cell).matches();
    }
    return commas;
  }

  /** Titles, settings and decimal commas would mislead the library, so it is shown the header. */
  private char separator(String start) {
    String line =
        start
            .lines()
            .filter(each -> isHeader.test(headings(cells(each.split("[\t;,|\"]")))))
            .findFirst()
            .orElse("");
    CsvParserSettings settings = settings();
    settings.setDelimiterDetectionEnabled(true, ',', '\t', ';', '|');
    CsvParser detector = new CsvParser(settings);
    try {
      detector.beginParsing(new StringReader(line + "\n"));
      return detector.getDetectedFormat().getDelimiter();
    } finally {
      detector.stopParsing();
    }
  }

  /** Whether any header has been read so far. */
  public boolean foundHeader() {
    return headerNumber > 0;
  }

  /** Whether a row such as {@code [Data]} has been read so far. */
  boolean hasSections() {
    return sectioned;
  }

  /** Returns the next row that has something in it, or null at the end. */
  public @Nullable Row next() throws IOException {
    for (List<String> cells = nextCells(); cells != null; cells = nextCells()) {
      long filled = cells.stream().filter(cell -> !cell.isEmpty()).count();
      if (filled == 0) {
        continue;
      }
      boolean alone = filled == 1 && !cells.get(0).isEmpty();
      if (alone && (sectioned || header == null) && SECTION.matcher(cells.get(0)).matches()) {
        sectioned = true;
        header = null;
      } else if (header == null) {
        takeIfHeader(headings(cells));
      } else if (!(alone && cells.get(0).startsWith("#")) && !header.equals(headings(cells))) {
        return row(header, cells);
      }
    }
    return null;
  }

  private @Nullable List<String> nextCells() throws IOException {
    if (ended) {
      return null;
    }
    number++;
    String[] cells;
    try {
      cells = parser.parseNext();
    } catch (TextParsingException e) {
      for (Throwable cause = e; cause != null; cause = cause.getCause()) {
        if (cause instanceof IOException failure) {
          throw failure;
        }
      }
      throw refuse(
          number,
          "has a quote that is not closed where its cell ends, a cell of over %s characters or over %s cells"
              .formatted(MAX_CELL_CHARS, MAX_COLUMNS));
    }
    ended = cells == null || Arrays.equals(cells, new String[] {END});
    if (!ended && cells.length > 0 && cells[cells.length - 1].contains("\n" + END)) {
      throw refuse(number, "has a quote that is not closed");
    }
    if (ended) {
      return null;
    }
    Arrays.stream(cells).forEach(this::noteDoubts);
    return cells(cells);
  }

  private void noteDoubts(String cell) {
    if (cell.indexOf('\n') >= 0 && cell.indexOf(separator) >= 0 && noted.size() < MOST_NOTES) {
      noteOnce(
          "quote " + number,
          "has a quote in row %s that makes one cell of %s lines. If these are rows, take the quote out."
              .formatted(number, cell.lines().count()));
    }
    if (windows1252 && !noted.contains("encoding") && cell.chars().anyMatch(c -> c > 0x7f)) {
      noteOnce(
          "encoding",
          "is not UTF-8, and was read as Windows-1252. If '%s' in row %s is wrong, save it as \"CSV UTF-8\"."
              .formatted(Printable.of(cell), number));
    }
  }

  private void noteOnce(String topic, String note) {
    if (noted.add(topic)) {
      notes.accept(name + " " + note);
    }
  }

  private static List<String> cells(String[] raw) {
    return Arrays.stream(raw).map(cell -> cell.replace('\u00a0', ' ').strip()).toList();
  }

  /** Many tools mark their header as a comment, and a spreadsheet may wrap a heading. */
  private static List<String> headings(List<String> cells) {
    String[] headings = cells.stream().map(cell -> cell.replace('\n', ' ')).toArray(String[]::new);
    if (headings.length > 0 && headings[0].length() > 1 && headings[0].startsWith("#")) {
      headings[0] = headings[0].substring(1).strip();
    }
    return List.of(headings);
  }

  private void takeIfHeader(List<String> headings) throws IOException {
    if (!isHeader.test(headings)) {
      return;
    }
    Set<String> seen = new HashSet<>();
    for (String heading : headings) {
      if (!heading.isEmpty() && !seen.add(heading)) {
        throw refuse(number, "has the column '" + Printable.of(heading) + "' twice");
      }
    }
    header = headings;
    headerNumber = number;
  }

  private Row row(List<String> headings, List<String> cells) throws IOException {
    // R's write.table numbers its rows, and leaves that column out of the header.
    if (number == headerNumber + 1) {
      rowNumbersFirst =
          cells.size() == headings.size() + 1
              && cells.get(0).equals("1")
              && !cells.get(headings.size()).isEmpty();
    }
    Map<String, String> row = new LinkedHashMap<>();
    for (int index = 0; index < cells.size(); index++) {
      int column = rowNumbersFirst ? index - 1 : index;
      String heading = column >= 0 && column < headings.size() ? headings.get(column) : "";
      String cell = cells.get(index);
      if (cell.isEmpty() || (index == 0 && heading.isEmpty() && cell.matches("\\d+"))) {
        continue;
      }
      if (heading.isEmpty()) {
        throw refuse(number, "has '" + Printable.of(cell) + "' in a column without a name");
      }
      row.put(heading, withDecimalPoint(cell));
    }
    return new Row(number, row);
  }

  /** Semicolons separate where the comma is the decimal mark. */
  private String withDecimalPoint(String cell) {
    if (separator == ';' && POINT_OR_THOUSANDS.matcher(cell).matches()) {
      noteOnce(
          "point",
          pointsGroupThousands
              ? "has decimal commas, so a number such as 1.200 was read as 1200."
              : "has numbers such as 1.200, which was read as 1.2. Write thousands without a point.");
      return pointsGroupThousands ? cell.replace(".", "") : cell;
    }
    if (separator != ';' || !DECIMAL_COMMA.matcher(cell).matches()) {
      return cell;
    }
    noteOnce("comma", "has semicolons, so a number such as 1,5 was read as 1.5.");
    return cell.replace(',', '.');
  }

  /** Words a complaint about a row. */
  public IOException refuse(long row, String problem) {
    return new IOException("Row " + row + " of " + name + " " + problem);
  }

  @Override
  public void close() throws IOException {
    parser.stopParsing();
    text.close();
  }
}
