package org.freefactory.tree;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Edit;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.WhenTaken;
import org.junit.jupiter.api.Test;

class NewHomesTest {
  /** These edits read no blocks. */
  private final Edits edits = new Edits(null);

  private Namespace tree = Namespace.empty("root", 0);

  private void apply(Object change, boolean closesNewHome) throws IOException {
    tree = edits.apply(tree, new Edit(null, "root", 1L, change, null, closesNewHome)).next();
  }

  private static MakeDirectory mkdirs(String path) {
    return new MakeDirectory(path, 0755, true, -1, false);
  }

  private int mode(String path) throws IOException {
    return tree.directory(KeepPaths.parse(path)).attributes().mode();
  }

  @Test
  void homeIsClosedByTheEditThatMakesIt() throws IOException {
    apply(mkdirs("/user/ann/reads"), true);
    assertThat(mode("/user/ann")).isEqualTo(0700);
    assertThat(mode("/user")).isEqualTo(0755);

    apply(mkdirs("/staged/bob"), true);
    apply(new Rename("/staged/bob", "/user", WhenTaken.ENTER, false), true);
    assertThat(mode("/user/bob")).isEqualTo(0700);
  }

  @Test
  void homeFromAnOldJournalStaysOpenThroughLaterEdits() throws IOException {
    apply(mkdirs("/user/ann"), false);
    apply(mkdirs("/user/ann/reads"), true);
    apply(new Rename("/user/ann", "/user/anna", WhenTaken.FAIL, false), true);

    assertThat(mode("/user/anna")).isEqualTo(0755);
  }
}
