package org.freefactory.tree;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.freefactory.keep.Version;
import org.freefactory.keep.stored.DirectoryEntry;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.keep.wire.Charter;
import org.freefactory.keep.wire.CheckpointInfo;
import org.freefactory.keep.wire.Policy;
import org.freefactory.manifest.TreePath;
import org.pcollections.PVector;
import org.pcollections.TreePMap;
import org.pcollections.TreePVector;

/**
 * A directory's earlier states, its policy and its charter. A directory that has a version is a
 * name.
 */
public record History(
    PVector<StoredVersion> versions,
    TreePMap<String, Frozen> snapshots,
    Policy policy,
    Charter charter,
    PathLog pathLog) {
  /** Bounds the versions of a program that rewrites one checkpoint for ever. */
  private static final int MOST_UNCOUNTED = 100;

  private static final Charter NO_CHARTER = new Charter(List.of(), -1L, -1L);
  private static final Policy NO_POLICY = new Policy(0, 0L, 0, 0L, 0L, false);

  static final History NONE =
      new History(
          TreePVector.empty(),
          TreePMap.empty(TreePath.NAME_ORDER),
          NO_POLICY,
          NO_CHARTER,
          PathLog.EMPTY);

  static History of(DirectoryEntry entry) {
    if (entry.getVersions().isEmpty()
        && entry.getSnapshots().isEmpty()
        && entry.getPolicy() == null
        && entry.getCharter() == null) {
      return NONE;
    }
    return new History(
        TreePVector.from(entry.getVersions()),
        NONE.snapshots.plusAll(entry.getSnapshots()),
        requireNonNullElse(entry.getPolicy(), NO_POLICY),
        requireNonNullElse(entry.getCharter(), NO_CHARTER),
        PathLog.decode(entry.getPathLog()));
  }

  boolean hasPolicy() {
    return !policy.equals(NO_POLICY);
  }

  public boolean isName() {
    return !versions.isEmpty();
  }

  /** The number of the latest version, or 0 if there is none. */
  public int latestNumber() {
    return isName() ? latest().getNumber() : 0;
  }

  public StoredVersion latest() {
    return versions.get(versions.size() - 1);
  }

  History plusVersions(List<StoredVersion> added) {
    return withStates(versions.plusAll(added), snapshots);
  }

  History withSnapshots(TreePMap<String, Frozen> next) {
    return withStates(versions, next);
  }

  private History withStates(
      PVector<StoredVersion> nextVersions, TreePMap<String, Frozen> nextSnapshots) {
    History next = new History(nextVersions, nextSnapshots, policy, charter, pathLog);
    return pathLog.changes().isEmpty()
        ? next
        : next.withPathLog(pathLog.following(all(), next.all()));
  }

  History withPathLog(PathLog next) {
    return new History(versions, snapshots, policy, charter, next);
  }

  History withPolicy(Policy next) {
    return new History(versions, snapshots, next, charter, pathLog);
  }

  boolean hasCharter() {
    return !charter.equals(NO_CHARTER);
  }

  History withCharter(Charter next) {
    return new History(versions, snapshots, policy, next, pathLog);
  }

  /** Counts the versions that the policy no longer keeps. The latest is always kept. */
  public int lapsedVersions(long now) {
    return versions.size() - keptVersions(now).size();
  }

  private PVector<StoredVersion> keptVersions(long now) {
    int oldest = oldestKept(now);
    PVector<StoredVersion> recent = versions.subList(oldest, versions.size());
    PVector<StoredVersion> kept =
        policy.getVersions() > 0 && isName() && latest().getCheckpoint() != null
            ? thinned(recent)
            : recent;
    for (int index : fallbackCheckpoints()) {
      kept = index < oldest ? kept.plus(0, versions.get(index)) : kept;
    }
    return kept;
  }

  /**
   * If the latest checkpoint may be cut short, returns the indexes of the one before it and of the
   * last that is known to be whole, newest first.
   */
  private List<Integer> fallbackCheckpoints() {
    List<Integer> fallbacks = new ArrayList<>();
    int newer = 0;
    for (int index = versions.size() - 1; index >= 0; index--) {
      CheckpointInfo checkpoint = versions.get(index).getCheckpoint();
      if (checkpoint != null) {
        if (newer == 1 || (newer > 1 && !checkpoint.getUnconfirmed())) {
          fallbacks.add(index);
        }
        if (!checkpoint.getUnconfirmed()) {
          break;
        }
        newer++;
      }
    }
    return fallbacks;
  }

  private int oldestKept(long now) {
    int lapsed = policy.getVersions() == 0 || !isName() ? 0 : olderThanLast(policy.getVersions());
    while (policy.getVersionMillis() > 0
        && lapsed < versions.size() - 1
        && now - versions.get(lapsed).getCreated() > policy.getVersionMillis()) {
      lapsed++;
    }
    int needed = latestCheckpoint().map(CheckpointInfo::getNeededFrom).orElse(0);
    for (int index = 0; needed > 0 && index < lapsed; index++) {
      CheckpointInfo checkpoint = versions.get(index).getCheckpoint();
      if (checkpoint != null && checkpoint.getRound() >= needed) {
        return index;
      }
    }
    return lapsed;
  }

  /** While a name takes checkpoints, an edit or a second state of one round uses up no place. */
  private int olderThanLast(int kept) {
    if (latest().getCheckpoint() == null) {
      return Math.max(versions.size() - kept, 0);
    }
    Set<Integer> rounds = new HashSet<>();
    for (int index = versions.size() - 1; index > 0; index--) {
      CheckpointInfo checkpoint = versions.get(index).getCheckpoint();
      if (checkpoint != null && rounds.add(checkpoint.getRound()) && rounds.size() == kept) {
        return index;
      }
    }
    return 0;
  }

  /** Drops the oldest of too many versions that use up no place, never a round's last state. */
  private PVector<StoredVersion> thinned(PVector<StoredVersion> recent) {
    long excess = (long) recent.size() - policy.getVersions() - MOST_UNCOUNTED;
    if (excess <= 0) {
      return recent;
    }
    Map<Integer, Integer> lastOfRound = new HashMap<>();
    for (StoredVersion version : recent) {
      if (version.getCheckpoint() != null) {
        lastOfRound.put(version.getCheckpoint().getRound(), version.getNumber());
      }
    }
    Set<Integer> counted = Set.copyOf(lastOfRound.values());
    List<StoredVersion> kept = new ArrayList<>();
    for (StoredVersion version : recent) {
      if (excess > 0 && !counted.contains(version.getNumber())) {
        excess--;
      } else {
        kept.add(version);
      }
    }
    return TreePVector.from(kept);
  }

  /** The round of the latest checkpoint, or 0 if there is none. */
  public int latestRound() {
    return latestCheckpoint().map(CheckpointInfo::getRound).orElse(0);
  }

  private Optional<CheckpointInfo> latestCheckpoint() {
    for (int index = versions.size() - 1; index >= 0; index--) {
      if (versions.get(index).getCheckpoint() != null) {
        return Optional.of(versions.get(index).getCheckpoint());
      }
    }
    return Optional.empty();
  }

  History withoutLapsedVersions(long now) {
    return withStates(keptVersions(now), snapshots);
  }

  /** Returns what {@code .snapshot} lists. */
  public TreePMap<String, Frozen> all() {
    TreePMap<String, Frozen> all = snapshots;
    for (StoredVersion version : versions) {
      all = all.plus(Version.PREFIX + version.getNumber(), version.getDirectory());
    }
    return all;
  }
}
