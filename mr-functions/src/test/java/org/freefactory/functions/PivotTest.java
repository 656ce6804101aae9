package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.freefactory.blocks.Storage;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.Test;

class PivotTest extends WithFunctions {
  private static final Map<String, String> CYCLES =
      Map.of("c1/t1", "11", "c1/t2", "12", "c2/t1", "21", "c2/t2", "22", "notes", "n");

  @Test
  void namesAreSwappedAndASecondPivotGivesTheFirstKey() throws Exception {
    Key input = jobs.store(CYCLES);
    Status once = run(new Pivot(), input);

    assertThat(jobs.output(once))
        .isEqualTo(
            Map.of("t1/c1", "11", "t2/c1", "12", "t1/c2", "21", "t2/c2", "22", "notes", "n"));
    assertThat(run(new Pivot(), Key.parse(once.getOutput())).getOutput())
        .isEqualTo(input.toString());
  }

  @Test
  void eachLaneIsPivotedByItself() throws Exception {
    assertThat(
            jobs.output(run(new Pivot(), Map.of("l1/c1/a", "1", "l1/info", "i", "l2/c1/b", "2"))))
        .isEqualTo(Map.of("l1/a/c1", "1", "l1/info", "i", "l2/b/c1", "2"));
  }

  @Test
  void seventyFiveByTwoThousandMovesNoByte() throws Exception {
    TreeBuilder input = new TreeBuilder();
    List<FileContent> packs = new ArrayList<>();
    for (int cycle = 0; cycle < 75; cycle++) {
      packs.add(
          jobs.keep()
              .blocks()
              .write(("%4d".formatted(cycle)).repeat(2000).getBytes(UTF_8), Storage.DURABLE));
      for (int tile = 0; tile < 2000; tile++) {
        input.append(TreePath.of("c" + cycle, "t" + tile), packs.get(cycle).slice(4L * tile, 4));
      }
    }

    Status status = run(new Pivot(), jobs.keep().store(input.build()));

    assertThat(jobs.tree(status).files())
        .hasSize(150_000)
        .allMatch(
            frame -> {
              int cycle = Integer.parseInt(frame.path().name().substring(1));
              int tile = Integer.parseInt(frame.path().parent().name().substring(1));
              return frame.content().equals(packs.get(cycle).slice(4L * tile, 4));
            });
  }

  @Test
  void repackPutsEachStackEndToEnd() throws Exception {
    Status status = run(new Pivot(), CYCLES, "repack", true);

    assertThat(jobs.output(status)).isEqualTo(jobs.output(run(new Pivot(), CYCLES)));
    assertThat(
            Stream.of("t1", "t2")
                .map(jobs.tree(status).entries()::get)
                .flatMap(stack -> ((Tree) stack).files().stream())
                .map(frame -> frame.content().segments().get(0)))
        .extracting(Segment::block, Segment::offset)
        .containsExactlyElementsOf(
            Stream.of(0, 2, 4, 6)
                .map(at -> tuple(Locator.of("11211222".getBytes(UTF_8)), at))
                .toList());
  }

  @Test
  void missingFrameFailsTheJobOrIsListed() throws Exception {
    Map<String, String> files = Map.of("c1/t1", "a", "c1/t2", "b", "c2/t1", "c");
    assertThat(refusal(run(new Pivot(), files))).startsWith("1 frame is missing: c2/t2. With -k");
    assertThat(jobs.output(run(new Pivot(), files, "missing", "list")))
        .isEqualTo(Map.of("t1/c1", "a", "t2/c1", "b", "t1/c2", "c", "missing.txt", "c2/t2\n"));
  }

  @Test
  void inputsThatCannotBePivotedAreRefused() throws Exception {
    assertThat(refusal(run(new Pivot(), Map.of("f", "")))).startsWith("There is nothing to pivot");
    assertThat(refusal(run(new Pivot(), Map.of("c/t", "", "t", ""))))
        .isEqualTo("t is in the way of the stack of that name");
  }
}
