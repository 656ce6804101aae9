package org.freefactory.console.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.permission.FsAction;
import org.freefactory.console.Words;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.threads.FanOut;
import org.jspecify.annotations.Nullable;

/** Changes to the attributes of many paths, all of which are checked before any is made. */
final class Tagging {
  /** The controller's limits, which are those of HDFS. */
  private static final int MOST = 32;

  private static final int LONGEST = 16384;

  private static final Pattern AMBIGUOUS =
      Pattern.compile(
          "\\d{1,2}[/.-]\\d{1,2}[/.-]\\d{4}( [\\d:]+)?|\\d{1,2}/\\d{1,2}/\\d\\d|-?\\d+,\\d+");

  /** Enough for the edits to share batches of the journal. */
  private static final int THREADS = 16;

  /** An empty value removes the attribute. */
  private record Change(Optional<String> value, String origin) {}

  private final Keep keep;
  private final Map<TreePath, Map<String, Change>> changes = new LinkedHashMap<>();

  Tagging(Keep keep) {
    this.keep = keep;
  }

  /** Says where a search would not find what the user expects. */
  List<String> warnings() {
    Map<String, String> warnings = new LinkedHashMap<>();
    for (Map<String, Change> own : changes.values()) {
      own.forEach(
          (name, change) ->
              change
                  .value()
                  .flatMap(value -> warning(name, value))
                  .ifPresent(text -> warnings.putIfAbsent(name, text)));
    }
    return List.copyOf(warnings.values());
  }

  private static Optional<String> warning(String name, String value) {
    if (Conditions.isField(name)) {
      return Optional.of(
          "Every file has a '%1$s' of its own, so search for this attribute as user.%1$s"
              .formatted(name));
    }
    if (AMBIGUOUS.matcher(value).matches()) {
      return Optional.of(
          "%s=%s can be read in two ways, so < and > will pass over it. Write dates as 2026-03-14, and numbers without a comma."
              .formatted(Printable.of(name), value));
    }
    return Optional.empty();
  }

  int paths() {
    return changes.size();
  }

  /**
   * Notes a change.
   *
   * @param value null to remove it
   * @param origin where it was asked for, to begin an error with
   */
  void add(TreePath path, String name, @Nullable String value, String origin) throws IOException {
    String cannot = origin + "the attribute '" + Printable.of(name) + "' ";
    if (value != null && !name.matches("[^=<>!/]+")) {
      throw new IOException(cannot + "could not be searched for: a name has none of = < > ! /");
    }
    if (value != null && (name + value).getBytes(UTF_8).length > LONGEST) {
      throw new IOException(cannot + "has more than " + LONGEST + " bytes");
    }
    Change change = new Change(Optional.ofNullable(value), origin);
    Change other = changes.computeIfAbsent(path, first -> new LinkedHashMap<>()).put(name, change);
    if (other != null && !other.value().equals(change.value())) {
      throw new IOException(cannot + "of " + Words.uri(path) + " is given two values");
    }
  }

  void apply() throws IOException {
    Map<TreePath, Map<String, String>> present = new ConcurrentHashMap<>();
    forEach(path -> present.put(path, check(path)));
    forEach(
        path -> {
          Map<String, String> before = Objects.requireNonNull(present.get(path));
          // Removals come first, since they may make the room for the rest.
          for (boolean setting : List.of(false, true)) {
            for (Map.Entry<String, Change> change : of(path).entrySet()) {
              String value = change.getValue().value().orElse(null);
              if ((value != null) == setting
                  && !Objects.equals(value, before.get(change.getKey()))) {
                keep.edit(Tags.edit(path, change.getKey(), value));
              }
            }
          }
        });
  }

  private Map<String, Change> of(TreePath path) {
    return Objects.requireNonNull(changes.get(path));
  }

  private Map<String, String> check(TreePath path) throws IOException {
    try {
      if (KeepPaths.keyOf(path).isPresent() || keep.status(path).id() < 0) {
        throw new IOException(Words.uri(path) + " is read-only, as keys and versions are");
      }
      keep.checkAccess(path, FsAction.WRITE);
      Map<String, String> before = Tags.of(keep.metadata(path));
      Set<String> after = new HashSet<>(before.keySet());
      for (Map.Entry<String, Change> change : of(path).entrySet()) {
        if (change.getValue().value().isPresent()) {
          after.add(change.getKey());
        } else {
          after.remove(change.getKey());
        }
      }
      if (after.size() > MOST) {
        throw new IOException(Words.uri(path) + " would have more than " + MOST + " attributes");
      }
      return before;
    } catch (IOException e) {
      String origin = of(path).values().iterator().next().origin();
      throw new IOException(origin + e.getMessage() + "\nNothing was changed.", e);
    }
  }

  private void forEach(FanOut.Task<TreePath> task) throws IOException {
    FanOut.forEach(changes.keySet(), THREADS, "changing attributes", task);
  }
}
