package org.freefactory.master;

import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.freefactory.job.wire.Entry;
import org.freefactory.job.wire.FileRead;
import org.freefactory.job.wire.ReadKind;
import org.freefactory.job.wire.ReadSet;
import org.freefactory.job.wire.Result;
import org.freefactory.reads.FileStates;
import org.freefactory.reads.ReadRecorder;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/**
 * The sets of files that commands have read, each stored once: this job's, and those of the earlier
 * steps that it may reuse. Safe for use by several threads.
 */
final class ReadSets {
  /** One node's use of a set. */
  private record Use(String id, String host, String view) {}

  private record NodeFile(String host, String path) {}

  private record Version(String state, int run) {}

  private final Spool spool;
  private final Map<String, Long> positions = new HashMap<>();
  private final Set<String> journalled = new HashSet<>();

  /** The first run in which each use came about. */
  private final Map<Use, Integer> uses = new LinkedHashMap<>();

  ReadSets(Spool spool) {
    this.spool = spool;
  }

  synchronized void add(@Nullable ReadSet set) throws IOException {
    if (set != null && !positions.containsKey(set.getId())) {
      positions.put(set.getId(), spool.add(ReadSet.class, set));
    }
  }

  synchronized ReadSet get(String id) throws IOException {
    Long position = positions.get(id);
    if (position == null) {
      throw new IOException("There is no read set " + Printable.of(id));
    }
    return spool.read(ReadSet.class, position);
  }

  /**
   * Notes an entry of this job's journal, and gives it its read set if it is the first to have
   * that.
   */
  synchronized void use(Entry entry, int run) throws IOException {
    add(entry.getReadSet());
    Result result = entry.getOutcome().getResult();
    String id = result == null ? null : result.getReadSet();
    if (id != null && !id.isEmpty()) {
      uses.putIfAbsent(new Use(id, entry.getHost(), entry.getOutcome().getView()), run);
      if (journalled.add(id)) {
        entry.setReadSet(get(id));
      }
    }
  }

  /**
   * Returns all that the job's commands have read. It has a path twice if they saw it differently.
   */
  synchronized ReadSet union() throws IOException {
    Map<List<Object>, FileRead> reads = new LinkedHashMap<>();
    String unrecorded = "";
    boolean whole = true;
    for (String id : journalled) {
      ReadSet set = get(id);
      unrecorded = unrecorded.isEmpty() ? set.getUnrecorded() : unrecorded;
      for (FileRead read : set.getReads()) {
        whole &= reads.size() < ReadRecorder.MOST_READS;
        if (whole || read.getKind() == ReadKind.PROGRAM) {
          reads.putIfAbsent(List.of(read.getPath(), read.getKind(), read.getState()), read);
        }
      }
    }
    // With no view, the steps are checked one by one.
    List<String> views =
        whole ? uses.keySet().stream().map(Use::view).distinct().toList() : List.of();
    return new ReadSet("", List.copyOf(reads.values()), unrecorded, views);
  }

  /**
   * Finds a file of one node that steps read with one content before a thaw, and with another
   * after.
   */
  synchronized Optional<String> changedBetweenRuns() throws IOException {
    if (Set.copyOf(uses.values()).size() < 2) {
      return Optional.empty();
    }
    Map<NodeFile, Version> first = new HashMap<>();
    for (Map.Entry<Use, Integer> use : uses.entrySet()) {
      for (FileRead read : get(use.getKey().id()).getReads()) {
        if (FileStates.isContent(read)) {
          Version version = new Version(read.getState(), use.getValue());
          Version earlier =
              first.putIfAbsent(new NodeFile(use.getKey().host(), read.getPath()), version);
          if (earlier != null
              && earlier.run() != version.run()
              && !earlier.state().equals(version.state())) {
            return Optional.of(read.getPath());
          }
        }
      }
    }
    return Optional.empty();
  }
}
