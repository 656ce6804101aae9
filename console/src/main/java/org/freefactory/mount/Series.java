package org.freefactory.mount;

import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.text.ShellGlob;

/**
 * Which files are checkpoints, and of what. With the pattern {@code *.t#}, the file {@code
 * app.node3.t17} is one of the name {@code app.node3}: the number goes, and with it the letters and
 * the one separator that the pattern has right before it.
 */
public final class Series {
  private final ShellGlob before;
  private final Pattern labelledNumber;
  private final ShellGlob after;
  private final SaveOptions options;

  /**
   * Reads a shell pattern, in which # stands for digits.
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
    before = ShellGlob.compile(parts.group(1), ShellGlob.Subject.TEXT);
    labelledNumber = Pattern.compile(label + "\\d++");
    after = ShellGlob.compile(parts.group(3), ShellGlob.Subject.TEXT);
  }

  SaveOptions options() {
    return options;
  }

  /** Returns the name of which a file is a checkpoint. A hidden file, such as rsync's, is none. */
  Optional<TreePath> nameOf(TreePath file) {
    String whole = file.isRoot() ? "" : file.name();
    Matcher number = labelledNumber.matcher(whole);
    for (int from = 0; number.find(from); from = number.start() + 1) {
      String head = whole.substring(0, number.start());
      String tail = whole.substring(number.end());
      if (before.matches(head) && after.matches(tail)) {
        return Optional.of(head + tail)
            .filter(name -> !name.isEmpty() && !name.startsWith("."))
            .map(file.parent()::child);
      }
    }
    return Optional.empty();
  }
}
