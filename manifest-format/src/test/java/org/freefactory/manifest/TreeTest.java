package org.freefactory.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.freefactory.manifest.TreePath.parse;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TreeTest {
  private static final FileContent FOO = file("foo");
  private static final FileContent QUUX = file("quux");
  private static final Tree TREE = Tree.EMPTY.add(parse("a/b/foo"), FOO).add(parse("z"), QUUX);

  @Test
  void looksUpAndListsInManifestOrder() {
    assertThat(TREE.find(parse("a/b/foo"))).contains(FOO);
    assertThat(TREE.find(parse("z/below"))).isEmpty();
    assertThat(TREE.subtree(parse("a")).entries()).containsOnlyKeys("b");
    assertThat(TREE.files()).map(file -> file.path().toString()).containsExactly("z", "a/b/foo");
    assertThat(TREE.size()).isEqualTo(7);
  }

  @Test
  void removingKeepsTheParentAndTheOldTree() {
    Tree removed = TREE.remove(parse("a/b/foo"));

    assertThat(removed.find(parse("a/b"))).contains(Tree.EMPTY);
    assertThat(removed.size()).isEqualTo(4);
    assertThat(TREE.find(parse("a/b/foo"))).contains(FOO);
  }

  @Test
  void onlyAFileIsWrappedToMakeATree() {
    assertThat(Tree.holding(FOO, parse("a/b/foo"))).isEqualTo(TREE.subtree(parse("a/b")));
    assertThat(Tree.holding(TREE, parse("a"))).isSameAs(TREE);
  }

  @Test
  void movesADirectoryWithItsContents() {
    assertThat(TREE.move(parse("a"), parse("c/d")))
        .isEqualTo(Tree.EMPTY.add(parse("c/d/b/foo"), FOO).add(parse("z"), QUUX));
  }

  @Test
  void impossibleChangesNameThePath() {
    assertThatThrownBy(() -> TREE.add(parse("a/b"), FOO)).hasMessage("Already exists: a/b");
    assertThatThrownBy(() -> TREE.add(parse("z/y"), FOO)).hasMessage("Not a directory: z");
    assertThatThrownBy(() -> TREE.subtree(parse("z"))).hasMessage("Not a directory: z");
    assertThatThrownBy(() -> TREE.remove(parse("y"))).hasMessage("No such file or directory: y");
    assertThatThrownBy(() -> TREE.move(parse("a"), parse("a/b/c")))
        .hasMessage("Cannot move 'a' into itself: a/b/c");
    assertThatThrownBy(() -> TREE.concat(Tree.EMPTY.add(parse("a/b"), FOO)))
        .hasMessage("Both a file and a directory: a/b");
  }

  @Test
  void diffListsChangedPathsAndIgnoresHints() {
    Locator hinted = QUUX.segments().get(0).block().withHints(List.of("K06@templeton"));
    Tree other =
        Tree.EMPTY
            .add(parse("a/b/foo"), QUUX)
            .add(parse("a/new"), Tree.EMPTY)
            .add(parse("z"), FileContent.of(Segment.whole(hinted)));

    assertThat(TREE.diff(other))
        .containsExactly(
            new Difference(parse("a/b/foo"), FOO, QUUX),
            new Difference(parse("a/new"), null, Tree.EMPTY));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ".", "..", "a/b", "half \uD83D"})
  void refusesWhatCannotBeAName(String name) {
    assertThatThrownBy(() -> TreePath.of(name)).isInstanceOf(IllegalArgumentException.class);
  }

  private static FileContent file(String text) {
    return FileContent.of(Segment.whole(Locator.of(text.getBytes(UTF_8))));
  }
}
