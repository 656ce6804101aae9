package org.freefactory.functions;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.apache.commons.lang3.StringUtils;
import org.freefactory.command.StepLines;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;

/** The first step of {@link Exec}: it queues one for each file, directory, line or segment. */
final class ExecPlan {
  /** Ends the input of a directory with others below it, whose own path cannot be a file's. */
  static final String BRANCH = "/";

  static final String TOP = "." + BRANCH;

  private final Step step;

  ExecPlan(Step step) {
    this.step = step;
  }

  void queueSteps() throws IOException {
    List<InputFile> files = chosenFiles();
    String each = Exec.EACH.from(step);
    if (each.equals("directory")) {
      queueDirectories(files);
      return;
    }
    for (InputFile file : files) {
      switch (each) {
        case "line" -> queueLines(file);
        case "segment" -> queueSegments(file);
        default -> step.queue(1, file.path(), List.of(file));
      }
    }
  }

  /** A pattern with a slash is matched against the path, and any other against the file's name. */
  private List<InputFile> chosenFiles() throws PermanentFailureException {
    String glob = Exec.GLOB.from(step);
    if (glob.isEmpty()) {
      return step.files();
    }
    PathMatcher matcher = FileSystems.getDefault().getPathMatcher("glob:" + glob);
    List<InputFile> chosen =
        step.files().stream()
            .filter(
                file -> {
                  Path path = Path.of(file.path());
                  return matcher.matches(glob.contains("/") ? path : path.getFileName());
                })
            .toList();
    if (chosen.isEmpty()) {
      throw new PermanentFailureException(
          "None of the input's " + step.files().size() + " files matches --glob " + glob);
    }
    return chosen;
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

  private void queueSegments(InputFile file) throws IOException {
    long asked = Long.parseLong(Exec.SEGMENT_BYTES.from(step));
    long size = asked > 0 ? asked : Segments.sizeFor(file);
    for (InputFile segment : Segments.cut(file, size, Segments::nextLine)) {
      step.queue(1, file.path(), List.of(segment));
    }
  }
}
