package org.freefactory.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.freefactory.blocks.Storage;
import org.freefactory.faults.Linearizability.Operation;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.NameConflictException;
import org.freefactory.keep.OutcomeUnknownException;
import org.freefactory.keep.Version;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** All that clients asked of one name, and were told. Safe for use by many threads. */
final class NameHistory {
  /** The one file of each version. Its bytes are never those of another. */
  static final TreePath FILE = TreePath.of("value");

  private final TreePath name;
  private final Queue<Operation> operations = new ConcurrentLinkedQueue<>();
  private final Map<Key, String> offered = new ConcurrentHashMap<>();
  private final Map<Key, Integer> acknowledged = new ConcurrentHashMap<>();

  NameHistory(TreePath name) {
    this.name = name;
  }

  /** Reads the name's key, or null if it has none. */
  @Nullable Key read(Keep keep) throws IOException {
    long start = System.nanoTime();
    Key key = keep.currentKey(name);
    operations.add(Operation.saw(start, System.nanoTime(), text(key)));
    return key;
  }

  /**
   * Tries to give the name a new value. An error other than an unknown outcome promises that
   * nothing changed, so it stays out of the history.
   */
  void compareAndSet(Keep keep, @Nullable Key expected, String value, Findings findings)
      throws IOException {
    Tree tree = Tree.EMPTY.add(FILE, keep.blocks().write(value.getBytes(UTF_8), Storage.DURABLE));
    Key next = Manifest.keyOf(tree);
    offered.put(next, value);
    long start = System.nanoTime();
    try {
      acknowledged.put(next, keep.names().put(name, AttributedTree.of(tree), expected));
      operations.add(new Operation(start, System.nanoTime(), text(expected), text(next)));
      findings.count("compare-and-sets won");
    } catch (NameConflictException e) {
      Key current = e.current().orElse(null);
      operations.add(Operation.saw(start, System.nanoTime(), text(current)));
      if (Objects.equals(current, expected)) {
        findings.breach(Findings.Breach.NOT_LINEARIZABLE, "refused for no reason: " + e);
      }
      findings.count("compare-and-sets lost");
    } catch (OutcomeUnknownException e) {
      operations.add(Operation.unanswered(start, text(expected), text(next)));
      findings.count("compare-and-sets of unknown outcome");
      throw e;
    }
  }

  /** With all clients at rest: checks the history, and the name's versions against it. */
  void audit(Keep keep, Findings findings) throws IOException {
    read(keep);
    Linearizability.violation(operations)
        .ifPresent(why -> findings.breach(Findings.Breach.NOT_LINEARIZABLE, name + ": " + why));
    findings.add("operations on names, checked for linearizability", operations.size());
    Map<Key, Integer> numbers = new HashMap<>();
    for (Version version : keep.names().versions(name)) {
      String value = offered.get(version.key());
      if (numbers.put(version.key(), version.number()) != null || value == null) {
        findings.breach(Findings.Breach.EDIT_NOT_EXACTLY_ONCE, name + " has an extra " + version);
      } else {
        readBack(keep, version, value, findings);
      }
    }
    acknowledged.forEach(
        (key, number) -> {
          if (!number.equals(numbers.get(key))) {
            findings.breach(Findings.Breach.LOST_WRITE, name + " lacks version " + number);
          }
        });
  }

  private void readBack(Keep keep, Version version, String value, Findings findings) {
    TreePath file =
        name.child(KeepPaths.SNAPSHOTS).child("@" + version.number()).child(FILE.name());
    try (InputStream in = keep.open(file)) {
      if (!new String(in.readAllBytes(), UTF_8).equals(value)) {
        findings.breach(Findings.Breach.WRONG_BYTES, "in " + file);
      }
      findings.count("versions read back at the end");
    } catch (IOException e) {
      findings.breach(Findings.Breach.LOST_WRITE, file + ": " + e);
    }
  }

  private static String text(@Nullable Key key) {
    return key == null ? Linearizability.UNSET : key.toString();
  }
}
