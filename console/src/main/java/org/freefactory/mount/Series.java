package org.freefactory.mount;

import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;

/**
 * Which files are checkpoints, and of what. With the pattern {@code *.t#}, the file {@code
 * app.node3.t17} is one of the name {@code app.node3}: the number goes, and with it the letters and
 * the one separator that the pattern has right before it.
 */
public final class Series {
  private final Pattern pattern;
  private final SaveOptions options;

  /**
   * Reads a pattern, in which # stands for digits and * for any text.
   *
   * @throws IllegalArgumentException unless it has one #, and leaves something to be the name
   */
  public Series(String text, SaveOptions options) {
    Matcher parts = Pattern.compile("([^#/]+?)([._-][A-Za-z]*)?#([^#/]*)").matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "A pattern is a file's name with one # for its number, as in '*.t#' or 'state_#.dat', not '"
              + Printable.of(text)
              + "'");
    }
    this.options = options;
    String label = Pattern.quote(Objects.requireNonNullElse(parts.group(2), ""));
    pattern =
        Pattern.compile(
            "(?s)(" + wild(parts.group(1)) + ")" + label + "\\d++(" + wild(parts.group(3)) + ")");
  }

  private static String wild(String text) {
    return Stream.of(text.split("\\*", -1)).map(Pattern::quote).collect(Collectors.joining(".*?"));
  }

  SaveOptions options() {
    return options;
  }

  /** Returns the name of which a file is a checkpoint. A hidden file, such as rsync's, is none. */
  Optional<TreePath> nameOf(TreePath file) {
    Matcher parts = pattern.matcher(file.isRoot() ? "" : file.name());
    if (!parts.matches()) {
      return Optional.empty();
    }
    return Optional.of(parts.group(1) + parts.group(2))
        .filter(name -> !name.isEmpty() && !name.startsWith("."))
        .map(file.parent()::child);
  }
}
