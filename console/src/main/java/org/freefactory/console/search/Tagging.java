package org.freefactory.console.search;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.console.search.TagSpool.Change;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.PathTags;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.keep.wire.TagProblem;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Dates;
import org.freefactory.text.Numbers;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/**
 * Changes to the attributes of many paths, all of which are checked before any is made. They wait
 * on disk, and go to the controller in batches, each of which is one edit.
 */
final class Tagging implements Closeable {
  /** Keeps a batch small enough to be journalled in ZooKeeper itself, as a rule. */
  private static final int BATCH_CHARS = 100_000;

  private static final int FAULTS_SHOWN = 10;

  /** How every ambiguous value begins. Trying this first spares most cells the parsers. */
  private static final Pattern NUMERIC = Pattern.compile("[-+]?\\d{1,3}[-,/]\\d");

  private record Fault(long row, String text) {}

  private interface BatchHandler {
    void handle(List<Change> batch) throws IOException;
  }

  private final Keep keep;
  private final @Nullable String sheet;
  private final TagSpool spool = new TagSpool();
  private final Map<String, String> warnings = new LinkedHashMap<>();
  private final TreeSet<Fault> firstFaults =
      new TreeSet<>(Comparator.comparingLong(Fault::row).thenComparing(Fault::text));
  private long faults;
  private long checked;
  private long tagged;

  /**
   * Starts with no changes.
   *
   * @param sheet the one whose rows ask for them, if any
   */
  Tagging(Keep keep, @Nullable String sheet) {
    this.keep = keep;
    this.sheet = sheet;
  }

  /** Says where a search would not find what the user expects. */
  List<String> warnings() {
    return List.copyOf(warnings.values());
  }

  private static @Nullable String warning(String name, String value) {
    String word = name.toLowerCase(Locale.ROOT);
    if (Conditions.isField(word)) {
      return "Every file has a '%1$s' of its own, so search for this attribute as user.%1$s"
          .formatted(word);
    }
    if (NUMERIC.matcher(value).lookingAt()
        && (Numbers.readings(value).size() > 1 || Dates.readings(value).size() > 1)) {
      return "%s=%s can be read in two ways. Write dates as 2026-03-14, and numbers without a comma."
          .formatted(Printable.of(name), value);
    }
    return null;
  }

  /**
   * Notes changes to a path.
   *
   * @param tags a null value removes the attribute
   */
  void add(TreePath path, Map<String, @Nullable String> tags, long row) throws IOException {
    if (tags.values().stream().filter(Objects::nonNull).count() > Tags.MAX_COUNT) {
      reject(row, Words.uri(path) + " would have more than " + Tags.MAX_COUNT + " attributes");
      return;
    }
    tags.forEach(
        (name, value) -> {
          if (value != null) {
            warnings.computeIfAbsent(name, first -> warning(name, value));
          }
        });
    spool.add(new Change(KeepPaths.absolute(path), row, tags));
  }

  /** Notes a fault, for which {@link #apply} will change nothing. */
  void reject(long row, String problem) {
    faults++;
    firstFaults.add(new Fault(row, problem));
    if (firstFaults.size() > FAULTS_SHOWN) {
      firstFaults.pollLast();
    }
  }

  /** Checks all changes, makes them, and returns to how many paths. */
  long apply(Console console) throws IOException {
    try (Progress progress = console.progress("Checking", Progress.Unit.ITEMS)) {
      forEachBatch(
          batch -> {
            for (TagProblem problem :
                keep.controller().call(KeepCalls.CHECK_TAGS, edit(batch)).getProblems()) {
              reject(batch.get(problem.getItem()).row(), problem.getMessage());
            }
            checked += batch.size();
            progress.advance(batch.size());
          });
    }
    if (faults > 0) {
      throw refusal();
    }
    try (Progress progress = console.progress("Tagging", Progress.Unit.ITEMS)) {
      forEachBatch(
          batch -> {
            keep.edit(edit(batch));
            tagged += batch.size();
            progress.update(tagged, checked);
          });
    } catch (IOException e) {
      if (tagged > 0) {
        console.note(
            "Tagged %s of %s. Run the same command again for the rest."
                .formatted(tagged, Words.count(checked, "path")));
      }
      throw e;
    }
    return tagged;
  }

  private IOException refusal() {
    StringBuilder message = new StringBuilder();
    for (Fault fault : firstFaults) {
      if (sheet != null) {
        message.append("Row ").append(fault.row()).append(" of " + Printable.of(sheet) + ": ");
      }
      message.append(fault.text()).append('\n');
    }
    if (faults > FAULTS_SHOWN) {
      message.append("There are ").append(Words.count(faults, "fault")).append(" in all. ");
    }
    return new IOException(message + "Nothing was changed.");
  }

  private void forEachBatch(BatchHandler handler) throws IOException {
    List<Change> batch = new ArrayList<>();
    long chars = 0;
    for (int partition : spool.partitions()) {
      Map<String, Change> byPath = new LinkedHashMap<>();
      spool.read(partition, change -> byPath.merge(change.path(), change, this::merge));
      for (Change change : byPath.values()) {
        batch.add(change);
        chars += change.path().length();
        for (Map.Entry<String, @Nullable String> tag : change.tags().entrySet()) {
          chars += tag.getKey().length() + String.valueOf(tag.getValue()).length();
        }
        if (batch.size() == Tags.MAX_BATCH_PATHS || chars >= BATCH_CHARS) {
          handler.handle(batch);
          batch.clear();
          chars = 0;
        }
      }
    }
    if (!batch.isEmpty()) {
      handler.handle(batch);
    }
  }

  private Change merge(Change first, Change later) {
    later
        .tags()
        .forEach(
            (name, value) -> {
              if (!first.tags().containsKey(name)) {
                first.tags().put(name, value);
              } else if (!Objects.equals(first.tags().get(name), value)) {
                reject(
                    later.row(),
                    "The attribute '%s' of %s is given two values"
                        .formatted(Printable.of(name), Words.uri(KeepPaths.parse(first.path()))));
              }
            });
    return first;
  }

  /** The edit names the deepest path that holds all of its items, which the audit log records. */
  private static SetTags edit(List<Change> batch) {
    List<TreePath> paths = batch.stream().map(change -> KeepPaths.parse(change.path())).toList();
    TreePath top = paths.get(0);
    for (TreePath path : paths) {
      while (!path.startsWith(top)) {
        top = top.parent();
      }
    }
    List<PathTags> items = new ArrayList<>();
    for (int index = 0; index < batch.size(); index++) {
      items.add(
          new PathTags(
              String.join("/", paths.get(index).after(top.depth()).names()),
              batch.get(index).tags()));
    }
    return new SetTags(KeepPaths.absolute(top), items);
  }

  @Override
  public void close() throws IOException {
    spool.close();
  }
}
