package org.freefactory.checkpoint;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Version;
import org.freefactory.keep.wire.CheckpointInfo;
import org.freefactory.manifest.TreePath;

/** Tells which of a name's versions are checkpoints. */
public final class Checkpoints {
  private Checkpoints() {}

  /** Lists them oldest first. A path that is no name has none. */
  public static List<Version> versions(Keep keep, TreePath name) throws IOException {
    if (keep.find(name).filter(entry -> entry.version() > 0).isEmpty()) {
      return List.of();
    }
    return keep.names().versions(name).stream()
        .filter(version -> version.checkpoint() != null)
        .toList();
  }

  /** Returns the record of a version that is known to be one. */
  public static CheckpointInfo record(Version version) {
    return Objects.requireNonNull(version.checkpoint());
  }
}
