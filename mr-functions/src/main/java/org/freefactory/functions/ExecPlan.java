package org.freefactory.functions;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toMap;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.freefactory.command.StepLines;
import org.freefactory.records.Offsets;
import org.freefactory.segments.Segments;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.text.Printable;

/** The steps of {@link Exec} that queue one for each file, directory, line or segment. */
final class ExecPlan {
  /** Ends the input of a directory with others below it, whose own path cannot be a file's. */
  static final String BRANCH = "/";

  static final String TOP = "." + BRANCH;

  static final String FORMATS = "lines, fastq, fasta, fixed:BYTES or idx";

  private static final String INDEXED = "idx";
  private static final Pattern FIXED = Pattern.compile("fixed:(\\d{1,9})");

  private final Step step;
  private final boolean indexed;

  ExecPlan(Step step) {
    this.step = step;
    indexed = Exec.RECORDS.from(step).equals(INDEXED);
  }

  void queueSteps() throws IOException {
    List<InputFile> files = Knobs.chosenFiles(step);
    switch (Exec.EACH.from(step)) {
      case "directory" -> queueDirectories(files);
      case "line" -> {
        for (InputFile file : files) {
          queueLines(file);
        }
      }
      default -> queueFiles(files);
    }
  }

  /** For segments, these are the steps that cut the files, side by side. */
  private void queueFiles(List<InputFile> files) throws IOException {
    Map<String, InputFile> indexes =
        step.files().stream().filter(this::isIndex).collect(toMap(InputFile::path, file -> file));
    for (List<InputFile> group : Mates.of(step.knobs()).groups(withoutIndexes(files))) {
      List<InputFile> given = new ArrayList<>(group);
      group.stream()
          .map(file -> indexes.get(file.path() + Offsets.SUFFIX))
          .filter(Objects::nonNull)
          .forEach(given::add);
      step.queue(1, group.get(0).path(), given);
    }
  }

  private boolean isIndex(InputFile file) {
    return indexed && file.path().endsWith(Offsets.SUFFIX);
  }

  private List<InputFile> withoutIndexes(List<InputFile> files) {
    return files.stream().filter(file -> !isIndex(file)).toList();
  }

  private void queueDirectories(List<InputFile> files) throws IOException {
    Map<String, List<InputFile>> directories =
        files.stream().collect(groupingBy(ExecPlan::directory, LinkedHashMap::new, toList()));
    NavigableSet<String> paths = new TreeSet<>(directories.keySet());
    for (Map.Entry<String, List<InputFile>> directory : directories.entrySet()) {
      String path = directory.getKey();
      String next = paths.higher(path);
      boolean leaf = next == null || !next.startsWith(path);
      String input = path.isEmpty() ? TOP : leaf ? path.substring(0, path.length() - 1) : path;
      step.queue(1, input, directory.getValue());
    }
  }

  /** With its last slash; empty at the top. */
  private static String directory(InputFile file) {
    return file.path().substring(0, file.path().lastIndexOf('/') + 1);
  }

  private void queueLines(InputFile file) throws IOException {
    try (StepLines lines = new StepLines(file.open(), file.path())) {
      for (String line = lines.next(); line != null; line = lines.next()) {
        try {
          // Spaces at the end cannot be seen in an editor. Tabs may mark empty columns.
          step.queue(1, StringUtils.stripEnd(line, " "), List.of());
        } catch (PermanentFailureException e) {
          throw lines.refuse("cannot be a step. " + e.getMessage());
        }
      }
    }
  }

  /** Runs a step that cuts one file, or one group of mates. */
  void queueSegments() throws IOException {
    Segments segments = segments(Exec.RECORDS.from(step), step.files());
    List<InputFile> group = Mates.of(step.knobs()).groups(withoutIndexes(step.files())).get(0);
    for (List<InputFile> segment : segments.sized(Knobs.segmentBytes(step)).cutTogether(group)) {
      step.queue(2, step.input(), segment);
    }
  }

  static Segments segments(String records, List<InputFile> indexes) {
    Matcher fixed = FIXED.matcher(records);
    if (fixed.matches()) {
      return Segments.ofFixedSize(Integer.parseInt(fixed.group(1)));
    }
    return switch (records) {
      case "lines" -> Segments.ofLines();
      case "fastq" -> Segments.ofFastq();
      case "fasta" -> Segments.ofFasta();
      case INDEXED -> Segments.ofIndexed(indexes);
      default ->
          throw new IllegalArgumentException(
              "Records are " + FORMATS + ", not '" + Printable.of(records) + "'");
    };
  }
}
