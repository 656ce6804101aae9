package org.freefactory.console.search;

import java.io.IOException;
import java.io.InputStream;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.console.sheets.RowMatcher;
import org.freefactory.console.sheets.SheetReader;
import org.freefactory.console.sheets.SheetReader.Row;
import org.freefactory.keep.Finding;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/** Turns the rows of a sheet into attributes of the files below a directory. */
final class SampleSheet {
  private static final Pattern FILE_COLUMN =
      Pattern.compile("(?i)(file[ _-]?)?path|file([ _-]?name)?|fastq([ _-]?\\d)?");

  private final Keep keep;
  private final TreePath top;
  private final String name;
  private final Tagging tagging;
  private final Console console;
  private final Map<String, String> attributeNames = new HashMap<>();
  private boolean sawSampleId;

  /**
   * Prepares to read one sheet.
   *
   * @param name what errors call it
   */
  SampleSheet(Keep keep, TreePath top, String name, Tagging tagging, Console console) {
    this.keep = keep;
    this.top = top;
    this.name = name;
    this.tagging = tagging;
    this.console = console;
  }

  /**
   * Reads a sheet whose cells name files.
   *
   * @param columns those that name files; if there are none, those that are called so
   */
  void addByColumns(InputStream in, List<String> columns) throws IOException {
    long rows = 0;
    try (SheetReader sheet =
            new SheetReader(in, name, cells -> isHeader(cells, columns), console::note);
        Progress progress = console.progress("Reading rows", Progress.Unit.ITEMS)) {
      Map<String, Boolean> namesFiles = new HashMap<>();
      for (Row row = sheet.next(); row != null; row = sheet.next()) {
        Map<String, String> others = new LinkedHashMap<>(row.cells());
        List<String> files =
            row.cells().keySet().stream()
                .filter(key -> namesFiles.computeIfAbsent(key, k -> namesFiles(k, columns)))
                .map(others::remove)
                .toList();
        if (files.isEmpty()) {
          throw sheet.refuse(row.number(), "names no file");
        }
        for (String file : files) {
          add(file, row.number(), attributes(others));
        }
        rows++;
        progress.advance(1);
      }
      if (!sheet.foundHeader()) {
        throw noHeader(
            (columns.isEmpty() ? "a column 'path' or 'file'" : Printable.of(columns))
                + " and another beside it. "
                + (sawSampleId
                    ? "Find each sample's files with --match '{Sample_ID}_*'."
                    : "Name the column of the files with --column, or give --match."));
      }
    }
    checkAny(rows > 0);
  }

  private boolean isHeader(List<String> cells, List<String> columns) {
    sawSampleId |= cells.contains("Sample_ID");
    long files = cells.stream().filter(cell -> namesFiles(cell, columns)).count();
    return files > 0
        && hasAll(cells, columns)
        && cells.stream().filter(cell -> !cell.isEmpty()).count() > files;
  }

  private static boolean hasAll(List<String> cells, List<String> columns) {
    return columns.stream().allMatch(column -> cells.stream().anyMatch(column::equalsIgnoreCase));
  }

  private static boolean namesFiles(String heading, List<String> columns) {
    return columns.isEmpty()
        ? FILE_COLUMN.matcher(heading).matches()
        : columns.stream().anyMatch(heading::equalsIgnoreCase);
  }

  private void add(String file, long row, Map<String, @Nullable String> attributes)
      throws IOException {
    boolean absolute = file.startsWith("/") || file.startsWith("keep:");
    TreePath path;
    try {
      path = keep.resolve(absolute ? file : KeepPaths.absolute(top) + "/" + file);
    } catch (IllegalArgumentException e) {
      tagging.reject(row, String.valueOf(e.getMessage()));
      return;
    }
    tagging.add(asStored(keep, path), attributes, row);
  }

  /**
   * Returns the path with each accented name spelled as the tree has it. A Mac stores a letter and
   * its accent apart, while keyboards and spreadsheets join them.
   */
  static TreePath asStored(Keep keep, TreePath typed) throws IOException {
    TreePath path = TreePath.ROOT;
    for (String part : typed.names()) {
      List<String> spellings =
          Stream.of(
                  part,
                  Normalizer.normalize(part, Normalizer.Form.NFD),
                  Normalizer.normalize(part, Normalizer.Form.NFC))
              .distinct()
              .toList();
      String stored = part;
      for (String spelling : spellings.size() > 1 ? spellings : List.<String>of()) {
        if (keep.find(path.child(spelling)).isPresent()) {
          stored = spelling;
          break;
        }
      }
      path = path.child(stored);
    }
    return path;
  }

  /** Reads a sheet whose rows' files are found by a pattern. */
  void addByPattern(InputStream in, RowMatcher matcher) throws IOException {
    try (SheetReader sheet =
        new SheetReader(in, name, cells -> hasAll(cells, matcher.columns()), console::note)) {
      matcher.addAll(sheet);
      if (!sheet.foundHeader()) {
        throw noHeader(Printable.of(matcher.columns()) + ", which --match names");
      }
    }
    checkAny(!matcher.unmatched().isEmpty());
    try (Progress progress = console.progress("Matching files", Progress.Unit.ITEMS)) {
      Finding files =
          keep.search(new FindRequest(KeepPaths.absolute(top), List.of(), false, false, null));
      while (files.hasNext()) {
        TreePath path = files.next().path();
        for (Row row :
            matcher.rowsOf(path.after(Math.min(top.depth(), path.depth() - 1)).toString())) {
          tagging.add(path, attributes(row.cells()), row.number());
        }
        progress.advance(1);
      }
    }
    matcher
        .unmatched()
        .forEach(
            (row, glob) ->
                tagging.reject(
                    row, "No file in " + Words.uri(keep, top) + " matches " + Printable.of(glob)));
  }

  private Map<String, @Nullable String> attributes(Map<String, String> cells) throws IOException {
    Map<String, @Nullable String> attributes = new LinkedHashMap<>();
    for (Map.Entry<String, String> cell : cells.entrySet()) {
      String attribute = attributeNames.computeIfAbsent(cell.getKey(), this::attributeName);
      if (attributes.put(attribute, cell.getValue()) != null) {
        throw new IOException(
            Printable.of(name) + " has two columns for '" + Printable.of(attribute) + "'");
      }
    }
    return attributes;
  }

  private String attributeName(String heading) {
    String plain = Tags.plain(heading);
    if (Conditions.isSearchable(plain)) {
      return plain;
    }
    String attribute = plain.replaceAll("[=<>!/]+", "_");
    console.note(
        "The column '%s' becomes the attribute '%s', which a condition can name."
            .formatted(Printable.of(heading), Printable.of(attribute)));
    return attribute;
  }

  private IOException noHeader(String wanted) {
    return new IOException(Printable.of(name) + " has no header with " + wanted);
  }

  private void checkAny(boolean any) throws IOException {
    if (!any) {
      throw new IOException(Printable.of(name) + " has no rows below its header");
    }
  }
}
