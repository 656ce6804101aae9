package org.freefactory.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;

@PropertyDefaults(tries = 200)
class ManifestPropertiesTest {
  private static final int BLOCK_SIZE = 4;

  @Property(seed = "1")
  void writingThenParsingIsIdentity(@ForAll("trees") Tree tree) throws IOException {
    assertThat(Manifest.parse(Manifest.text(tree)))
        .isEqualTo(new Manifest(tree, Manifest.keyOf(tree)));
  }

  @Property(seed = "2")
  void normalisingTwiceChangesNothing(@ForAll("trees") Tree first, @ForAll("trees") Tree second)
      throws IOException {
    String once = Manifest.text(Manifest.parse(first.toString() + second + first).tree());

    assertThat(Manifest.text(Manifest.parse(once).tree())).isEqualTo(once);
  }

  @Property(seed = "3")
  void keyDoesNotDependOnTheOrderOfBuilding(@ForAll("trees") Tree tree, @ForAll long seed) {
    List<Tree.File> files = new ArrayList<>(tree.files());
    TreeBuilder inOrder = new TreeBuilder();
    files.forEach(file -> inOrder.append(file.path(), file.content()));
    Collections.shuffle(files, new Random(seed));
    Tree shuffled = Tree.EMPTY;
    for (Tree.File file : files) {
      shuffled = shuffled.add(file.path(), file.content());
    }

    assertThat(Manifest.keyOf(shuffled)).isEqualTo(Manifest.keyOf(inOrder.build()));
  }

  @Property(seed = "4")
  void concatenatingTreesIsConcatenatingTheirText(
      @ForAll("trees") Tree first, @ForAll("trees") Tree second) throws IOException {
    assertThat(first.concat(second)).isEqualTo(Manifest.parse(first.toString() + second).tree());
  }

  @Property(seed = "5")
  void applyingADiffGivesTheOtherTree(@ForAll("trees") Tree before, @ForAll("trees") Tree after) {
    Tree tree = before;
    for (Difference difference : before.diff(after)) {
      tree = difference.before() == null ? tree : tree.remove(difference.path());
      tree = difference.after() == null ? tree : tree.add(difference.path(), difference.after());
    }

    assertThat(tree).isEqualTo(after);
  }

  @Property(seed = "6")
  void slicesJoinUpToTheWhole(@ForAll("files") FileContent file, @ForAll int anywhere) {
    long cut = Math.floorMod(anywhere, file.size() + 1);

    assertThat(file.slice(0, cut).size()).isEqualTo(cut);
    assertThat(file.slice(0, cut).concat(file.slice(cut, file.size() - cut))).isEqualTo(file);
  }

  @Property(seed = "7")
  void namesSortAsTheirBytesDo(@ForAll("names") String left, @ForAll("names") String right) {
    int byBytes = Arrays.compareUnsigned(left.getBytes(UTF_8), right.getBytes(UTF_8));

    assertThat(Integer.signum(TreePath.NAME_ORDER.compare(left, right)))
        .isEqualTo(Integer.signum(byBytes));
  }

  @Property(seed = "8", tries = 1000)
  void damagedTextIsReadFaithfullyOrRefusedByLine(
      @ForAll("trees") Tree tree, @ForAll int anywhere, @ForAll byte value) throws IOException {
    byte[] text = (tree + ". " + Locator.EMPTY + " 0:0:last\n").getBytes(UTF_8);
    text[Math.floorMod(anywhere, text.length)] = value;
    Tree read;
    try {
      read = Manifest.read(new ByteArrayInputStream(text)).tree();
    } catch (ManifestException e) {
      assertThat(e).hasMessageStartingWith("Invalid manifest at line ");
      return;
    }
    assertThat(Manifest.parse(read.toString()).key()).isEqualTo(Manifest.keyOf(read));
  }

  /** Directories and files have different endings, so any two of these trees can be merged. */
  @Provide
  Arbitrary<Tree> trees() {
    Arbitrary<TreePath> directories =
        names().map(name -> name + "d").list().ofMaxSize(3).map(TreePath::new);
    Arbitrary<Tree> withOneFile =
        Combinators.combine(directories, names(), files())
            .as((directory, name, file) -> Tree.EMPTY.add(directory.child(name + "f"), file));
    Arbitrary<Tree> withNoFile =
        directories.map(directory -> new TreeBuilder().append(directory, Tree.EMPTY).build());
    return Arbitraries.oneOf(withOneFile, withOneFile, withNoFile)
        .list()
        .ofMaxSize(12)
        .reduce(Tree.EMPTY, Tree::concat);
  }

  @Provide
  Arbitrary<String> names() {
    return Arbitraries.of("a", "-", ".", " ", ":", "\\", "056", "\n", "\r", "\0", "é", "ﬁ", "😀")
        .list()
        .ofMaxSize(2)
        .map(parts -> String.join("", parts));
  }

  /** A few tiny blocks, so that segments often meet, repeat and overlap. */
  @Provide
  Arbitrary<FileContent> files() {
    List<Locator> blocks =
        IntStream.range(0, 3).mapToObj(i -> new Locator(new Md5(i, -i), BLOCK_SIZE)).toList();
    Arbitrary<Integer> offsets = Arbitraries.integers().between(0, BLOCK_SIZE);
    return Combinators.combine(Arbitraries.of(blocks), offsets, offsets)
        .as((block, from, to) -> new Segment(block, Math.min(from, to), Math.abs(to - from)))
        .list()
        .ofMaxSize(4)
        .map(FileContent::of);
  }
}
