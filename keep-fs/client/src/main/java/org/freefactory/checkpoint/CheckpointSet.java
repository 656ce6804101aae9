package org.freefactory.checkpoint;

import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Extents;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Name;
import org.freefactory.keep.Version;
import org.freefactory.keep.wire.CheckpointInfo;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;

/**
 * The names in one directory to which the processes of an application save side by side.
 *
 * <p>A round is every member's first save, or every member's second, and so on. It is counted apart
 * from the versions, which an edit to one name would put out of step.
 *
 * @param members each one's checkpoints, by round
 */
public record CheckpointSet(
    TreePath directory, Map<TreePath, NavigableMap<Integer, Version>> members) {

  public static CheckpointSet read(Keep keep, TreePath directory) throws IOException {
    Map<TreePath, NavigableMap<Integer, Version>> members = new LinkedHashMap<>();
    for (TreePath member : namesIn(keep, directory)) {
      NavigableMap<Integer, Version> rounds = new TreeMap<>();
      Checkpoints.versions(keep, member)
          .forEach(version -> rounds.put(Checkpoints.record(version).getRound(), version));
      if (!rounds.isEmpty()) {
        members.put(member, rounds);
      }
    }
    return new CheckpointSet(directory, members);
  }

  /** Unlike a list of names, a listing does not pass over a member that the caller cannot read. */
  private static List<TreePath> namesIn(Keep keep, TreePath directory) throws IOException {
    return keep.list(directory).toList().stream()
        .filter(entry -> entry.version() > 0)
        .map(entry -> entry.path())
        .toList();
  }

  /** Returns the oldest round that the set may need once one member is so many rounds further. */
  static int neededAfterSave(Keep keep, TreePath saver, int size, int further) throws IOException {
    if (keep.find(saver.parent()).isEmpty()) {
      return 1;
    }
    Map<TreePath, Integer> reached = new HashMap<>();
    for (Name name : keep.names().list(saver.parent())) {
      List<Version> saved =
          name.latest().checkpoint() != null
              ? List.of(name.latest())
              : Checkpoints.versions(keep, name.path());
      if (name.path().depth() == saver.depth() && !saved.isEmpty()) {
        reached.put(name.path(), Checkpoints.record(saved.get(saved.size() - 1)).getRound());
      }
    }
    reached.merge(saver, further, Integer::sum);
    return reached.size() < size ? 1 : Collections.min(reached.values());
  }

  /** How many members there are to be, as far as their latest saves have said. */
  public int size() {
    return Math.max(
        members.size(),
        members.values().stream()
            .mapToInt(rounds -> Checkpoints.record(rounds.lastEntry().getValue()).getMembers())
            .max()
            .orElse(0));
  }

  /** Every round that some member has. */
  public NavigableSet<Integer> begun() {
    NavigableSet<Integer> begun = new TreeSet<>();
    members.values().forEach(rounds -> begun.addAll(rounds.keySet()));
    return begun;
  }

  /** Returns what each member that has a round saved in it. */
  public Map<TreePath, Version> round(int round) {
    Map<TreePath, Version> saved = new LinkedHashMap<>();
    members.forEach((member, rounds) -> saved.compute(member, (same, none) -> rounds.get(round)));
    return saved;
  }

  public boolean isFinished(int round) {
    return round(round).size() == size();
  }

  /**
   * Returns the newest round that all members have.
   *
   * @throws IOException with the reason, if there is none
   */
  public int newestFinished() throws IOException {
    for (int round : begun().descendingSet()) {
      if (isFinished(round)) {
        return round;
      }
    }
    String uri = Printable.of(KeepPaths.uri(directory));
    throw new IOException(
        members.size() < size()
            ? "Only %s of the %s processes have saved in %s\nIf the application has died, delete their names before it starts from the beginning, or they will be a round ahead."
                .formatted(members.size(), size(), uri)
            : "The names in "
                + uri
                + " have no version in common. Save with --of, so that --keep waits for the slowest.");
  }

  /**
   * Makes the newest finished round every member's latest, as one more round, and returns that.
   * What the quicker members saved since then can never be taken for a part of a later round. No
   * bytes move, and it is safe to repeat after a failure. Nothing may be saving meanwhile.
   */
  public int rewind(Keep keep) throws IOException {
    int finished = newestFinished();
    if (finished == begun().last()) {
      return finished;
    }
    int next = begun().last() + 1;
    for (Map.Entry<TreePath, Version> member : round(finished).entrySet()) {
      TreePath name = member.getKey();
      int number = member.getValue().number();
      FileContent index = keep.names().chunkIndex(name, number);
      CheckpointInfo again =
          CheckpointInfo.newBuilder(Checkpoints.record(member.getValue()))
              .setRound(next)
              .setNeededFrom(finished)
              .setNewBytes(0)
              .setIndex(Extents.of(index))
              .build();
      AttributedTree files = keep.readWithAttributes(Version.path(name, number));
      keep.names().putCheckpoint(name, files, keep.currentKey(name), again);
    }
    return next;
  }
}
