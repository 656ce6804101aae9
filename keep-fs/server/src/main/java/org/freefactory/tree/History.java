package org.freefactory.tree;

import java.util.List;
import java.util.Map;
import org.freefactory.keep.Version;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.manifest.TreePath;
import org.pcollections.PVector;
import org.pcollections.TreePMap;
import org.pcollections.TreePVector;

/** A directory's earlier states. A directory that has a version is a name. */
public record History(PVector<StoredVersion> versions, TreePMap<String, Frozen> snapshots) {
  static final History NONE = new History(TreePVector.empty(), TreePMap.empty(TreePath.NAME_ORDER));

  static History of(List<StoredVersion> versions, Map<String, Frozen> snapshots) {
    return versions.isEmpty() && snapshots.isEmpty()
        ? NONE
        : new History(TreePVector.from(versions), NONE.snapshots.plusAll(snapshots));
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
    return new History(versions.plusAll(added), snapshots);
  }

  History withSnapshots(TreePMap<String, Frozen> next) {
    return new History(versions, next);
  }

  /** Returns what {@code .snapshot} lists. */
  TreePMap<String, Frozen> all() {
    TreePMap<String, Frozen> all = snapshots;
    for (StoredVersion version : versions) {
      all = all.plus(Version.PREFIX + version.getNumber(), version.getDirectory());
    }
    return all;
  }
}
