package org.freefactory.console.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.freefactory.keep.Tags;
import org.freefactory.text.CleanText;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/** A table of files and their attributes, as a spreadsheet saves it. */
record SampleSheet(List<Row> rows) {
  private static final int LARGEST = 64 << 20;
  private static final Pattern DECIMAL_COMMA = Pattern.compile("-?\\d+,\\d+");
  private static final Pattern FILE_COLUMN =
      Pattern.compile("(?i)(file[ _-]?)?path|file([ _-]?name)?|fastq([ _-]?\\d)?");

  /** One file's attributes. Empty cells are left out. */
  record Row(long line, String file, Map<String, String> tags) {}

  private record Line(long number, List<String> cells) {
    String cell(int column) {
      return column < cells.size() ? cells.get(column) : "";
    }

    long filled() {
      return cells.stream().filter(cell -> !cell.isEmpty()).count();
    }
  }

  /** The lines from the header on, as one separator cuts them. */
  private record Table(char separator, Line header, List<Line> body, List<Integer> fileColumns) {}

  /**
   * Reads a sheet.
   *
   * @param columns those that name files; if there are none, those that are called so
   * @param notes is told of what had to be assumed
   */
  static SampleSheet read(InputStream in, String name, List<String> columns, Consumer<String> notes)
      throws IOException {
    String text = decode(in.readNBytes(LARGEST + 1), name, notes);
    Predicate<String> namesFiles =
        columns.isEmpty()
            ? FILE_COLUMN.asMatchPredicate()
            : cell -> columns.stream().anyMatch(cell::equalsIgnoreCase);
    Table best = null;
    IOException broken = null;
    for (char separator : "\t;,|".toCharArray()) {
      try {
        Table table = table(text, separator, namesFiles);
        if (table != null && (best == null || table.header().filled() > best.header().filled())) {
          best = table;
        }
      } catch (IOException e) {
        broken = broken == null || separator == ',' ? e : broken;
      }
    }
    if (best == null || best.fileColumns().size() < columns.size()) {
      throw new IOException(
          Printable.of(name)
              + (broken != null && best == null && mentions(text, namesFiles)
                  ? " has a quote that is not closed where a cell ends: " + broken.getMessage()
                  : " has no header with "
                      + (columns.isEmpty() ? "a column 'path' or 'file'" : Printable.of(columns))
                      + " and another beside it. Name the column of the files with --column."));
    }
    if (best.separator() == ';'
        && best.body().stream()
            .flatMap(line -> line.cells().stream())
            .anyMatch(DECIMAL_COMMA.asMatchPredicate())) {
      notes.accept(
          Printable.of(name) + " has semicolons, so a number such as 1,5 was read as 1.5.");
    }
    return new SampleSheet(rows(best, name));
  }

  private static boolean mentions(String text, Predicate<String> namesFiles) {
    return Stream.of(text.split("[\t;,|\n\"]", -1)).map(String::strip).anyMatch(namesFiles);
  }

  private static String decode(byte[] bytes, String name, Consumer<String> notes)
      throws IOException {
    if (bytes.length > LARGEST) {
      throw new IOException(
          Printable.of(name) + " is larger than the 64 MiB that a sheet may have");
    }
    if (bytes.length > 4 && bytes[0] == 'P' && bytes[1] == 'K' && bytes[2] == 3) {
      throw new IOException(Printable.of(name) + " is a workbook. Save it as CSV.");
    }
    try {
      return clean(bytes, name);
    } catch (CharConversionException e) {
      // What Excel calls plain CSV, in much of the world.
      String text = clean(new String(bytes, Charset.forName("windows-1252")).getBytes(UTF_8), name);
      notes.accept(Printable.of(name) + " is not UTF-8, and was read as Windows-1252.");
      return text;
    }
  }

  private static String clean(byte[] bytes, String name) throws IOException {
    return new String(CleanText.open(new ByteArrayInputStream(bytes), name).readAllBytes(), UTF_8);
  }

  /** Returns null if no line is a header. Titles and settings may stand above it. */
  private static @Nullable Table table(String text, char separator, Predicate<String> namesFiles)
      throws IOException {
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(separator)
            .setIgnoreSurroundingSpaces(true)
            .setIgnoreEmptyLines(false)
            .build();
    List<Line> lines = new ArrayList<>();
    try (CSVParser parser = CSVParser.parse(text, format)) {
      for (CSVRecord record : parser.getRecords()) {
        List<String> cells =
            record.stream().map(cell -> cell.replace('\u00a0', ' ').strip()).toList();
        lines.add(new Line(record.getRecordNumber(), cells));
      }
    }
    for (int index = 0; index < lines.size(); index++) {
      Line line = lines.get(index);
      List<Integer> files =
          IntStream.range(0, line.cells().size())
              .filter(column -> namesFiles.test(line.cell(column)))
              .boxed()
              .toList();
      if (!files.isEmpty() && line.filled() > files.size()) {
        return new Table(separator, line, lines.subList(index + 1, lines.size()), files);
      }
    }
    return null;
  }

  private static List<Row> rows(Table table, String name) throws IOException {
    List<String> named = table.header().cells().stream().filter(cell -> !cell.isEmpty()).toList();
    for (String column : named) {
      if (Collections.frequency(named, column) > 1) {
        throw refuse(table.header(), name, "has the column '" + Printable.of(column) + "' twice");
      }
    }
    List<Row> rows = new ArrayList<>();
    for (Line line : table.body()) {
      if (line.filled() == 0 || line.cells().equals(table.header().cells())) {
        continue;
      }
      Map<String, String> tags = tags(table, line, name);
      List<String> files =
          table.fileColumns().stream().map(line::cell).filter(cell -> !cell.isEmpty()).toList();
      if (files.isEmpty()) {
        throw refuse(line, name, "names no file");
      }
      files.forEach(file -> rows.add(new Row(line.number(), file, tags)));
    }
    return rows;
  }

  private static Map<String, String> tags(Table table, Line line, String name) throws IOException {
    Map<String, String> tags = new LinkedHashMap<>();
    for (int column = 0; column < line.cells().size(); column++) {
      String value = line.cell(column);
      if (value.isEmpty() || table.fileColumns().contains(column)) {
        continue;
      }
      if (table.header().cell(column).isEmpty()) {
        throw refuse(line, name, "has '" + Printable.of(value) + "' in a column without a name");
      }
      // Semicolons separate where the comma is the decimal mark.
      boolean decimal = table.separator() == ';' && DECIMAL_COMMA.matcher(value).matches();
      tags.put(Tags.plain(table.header().cell(column)), decimal ? value.replace(',', '.') : value);
    }
    return tags;
  }

  private static IOException refuse(Line line, String name, String problem) {
    return new IOException("Row " + line.number() + " of " + Printable.of(name) + " " + problem);
  }
}
