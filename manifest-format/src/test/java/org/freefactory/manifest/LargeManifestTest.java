package org.freefactory.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Collections;
import org.junit.jupiter.api.Test;

class LargeManifestTest {
  private static final String BLOCK = "acbd18db4cc2f85cedef654fccc4a4d8+67108864";
  private static final FileContent FILE = FileContent.of(Segment.whole(Locator.parse(BLOCK)));

  @Test
  void millionFilesInOneDirectoryMakeALongManifest() throws IOException {
    StringBuilder text = new StringBuilder(". " + BLOCK);
    String padding = "x".repeat(56);
    for (int i = 0; i < 1_000_000; i++) {
      text.append(' ').append(i).append(":1:").append(1_000_000 + i).append(padding);
    }

    Manifest manifest = readNormalForm(text.append('\n'));

    assertThat(manifest.tree().entries().size()).isEqualTo(1_000_000);
    assertThat(manifest.key().size()).isGreaterThan(Locator.MAX_SIZE);
    assertThat(manifest.key().locator()).isEmpty();
  }

  @Test
  void hundredThousandDirectories() throws IOException {
    StringBuilder text = new StringBuilder();
    for (int i = 100_000; i < 200_000; i++) {
      text.append("./").append(i).append(' ').append(BLOCK).append(" 0:2:f\n");
    }

    assertThat(readNormalForm(text).tree().size()).isEqualTo(200_000);
  }

  @Test
  void fileInHundredThousandPiecesIsOneSegment() throws IOException {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < 100_000; i++) {
      text.append(". ").append(BLOCK).append(' ').append(i).append(":1:f\n");
    }

    assertThat(Manifest.parse(text.toString()).tree()).hasToString(". " + BLOCK + " 0:100000:f\n");
  }

  @Test
  void deepestPathWithLongestNamesIsReadBack() throws IOException {
    TreePath path = new TreePath(Collections.nCopies(1000, " ".repeat(255)));
    Tree tree = Tree.EMPTY.add(path, FILE);

    Tree read = Manifest.parse(Manifest.text(tree)).tree();

    assertThat(read).isEqualTo(tree).hasSameHashCodeAs(tree);
    assertThat(read.files()).containsExactly(new Tree.File(path, FILE));
    assertThat(read.diff(tree.remove(path))).containsExactly(new Difference(path, FILE, null));
    assertThat(read.concat(tree).size()).isEqualTo(2 * FILE.size());
  }

  @Test
  void deeperManifestIsRefused() {
    assertThatThrownBy(() -> Manifest.parse("." + "/d".repeat(1000) + " " + BLOCK + " 0:1:f\n"))
        .hasMessageContaining("line 1, token 3")
        .hasMessageEndingWith("1000 levels deep, not 1001");
  }

  @Test
  void noChangeMakesATreeTooDeepToReadBack() {
    TreePath deepest = new TreePath(Collections.nCopies(1000, "d"));
    Tree tree = Tree.EMPTY.add(deepest, FILE);
    TreePath below = TreePath.of("e");

    assertThatThrownBy(() -> Tree.EMPTY.add(below, tree)).hasMessageContaining("1000 levels");
    assertThatThrownBy(() -> tree.move(TreePath.of("d"), below.child("d")))
        .hasMessageContaining("1000 levels");
    assertThatThrownBy(() -> new TreeBuilder().append(below, tree))
        .hasMessageContaining("1000 levels");
    assertThat(Tree.EMPTY.add(below, tree.remove(deepest)).find(below.resolve(deepest.parent())))
        .contains(Tree.EMPTY);
  }

  private static Manifest readNormalForm(CharSequence text) throws IOException {
    byte[] bytes = text.toString().getBytes(UTF_8);
    Manifest manifest = Manifest.read(new ByteArrayInputStream(bytes));
    assertThat(manifest.key())
        .isEqualTo(new Key(Md5.of(bytes), bytes.length))
        .isEqualTo(Manifest.keyOf(manifest.tree()));
    return manifest;
  }
}
