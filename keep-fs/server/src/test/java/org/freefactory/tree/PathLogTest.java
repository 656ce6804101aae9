package org.freefactory.tree;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.freefactory.keep.stored.AddSnapshot;
import org.freefactory.keep.stored.Frozen;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The root has the snapshot "old", in which there is the directory a/b. */
class PathLogTest {
  /** These edits read no blocks. */
  private final Edits edits = new Edits(null);

  private Namespace tree = Namespace.empty("ann", 0);

  @BeforeEach
  void takeSnapshot() throws IOException {
    apply(new MakeDirectory("/a/b", 0755, true, -1, false));
    apply(new AddSnapshot("/", "old", new Frozen()));
  }

  private void apply(Object change) throws IOException {
    tree = edits.apply(tree, new Author("ann", 1), change).next();
  }

  private void chmod(String path, int mode) throws IOException {
    apply(new SetMetadata(path, null, null, mode, -1L, -1L));
  }

  private PathLog log() {
    return tree.root().history().pathLog();
  }

  private PathLog.Trace trace(String state, String path) {
    return log().trace(state, TreePath.parse(path), true);
  }

  @Test
  void onlyTheLastPermissionsOfAPathAreKept() throws IOException {
    for (int mode = 0777; mode >= 0700; mode--) {
      chmod("/a/b", mode);
    }

    assertThat(log().encode().getChanges()).hasSize(1);
    assertThat(trace("old", "a/b").permissions().mode()).isEqualTo(0700);
  }

  @Test
  void permissionsOfASuccessorDoNotReplaceThoseOfWhatWasMovedAway() throws IOException {
    chmod("/a/b", 0700);
    apply(new Rename("/a", "/moved", WhenTaken.FAIL, false));
    apply(new MakeDirectory("/a/b", 0755, true, -1, false));
    chmod("/a/b", 0777);

    assertThat(trace("old", "a/b").permissions().mode()).isEqualTo(0700);
  }

  @Test
  void endlessRenamesDropTheOldestChanges() throws IOException {
    for (int step = 0; step < 25_000; step++) {
      if (step == 24_000) {
        apply(new AddSnapshot("/", "recent", new Frozen()));
      }
      apply(new Rename(step == 0 ? "/a" : "/a" + step, "/a" + (step + 1), WhenTaken.FAIL, false));
    }

    assertThat(log().encode().getChanges()).hasSizeBetween(5_000, 10_006);
    assertThat(trace("old", "a/b").complete()).isFalse();
    assertThat(trace("recent", "a24000/b"))
        .isEqualTo(new PathLog.Trace(TreePath.parse("a25000/b"), false, null, true));
  }
}
