package org.freefactory.functions;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.images.SimulatedStack.HEIGHT;
import static org.freefactory.images.SimulatedStack.WIDTH;
import static org.freefactory.images.SimulatedStack.shareRight;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.freefactory.images.SimulatedStack;
import org.freefactory.images.SimulatedStack.Call;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AlignCallTest extends WithFunctions {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void ninetyNinePercentOfSimulatedBasesAreRight(long seed) throws Exception {
    SimulatedStack stack = new SimulatedStack(seed, 500, 25, 200);
    double right = shareRight(stack.judge(call(stack.raw())));
    System.out.println("Share of bases right: " + right);
    assertThat(right).isGreaterThanOrEqualTo(0.99);
  }

  @Test
  void qualitiesTellTheWrongCallsOfADimStack() throws Exception {
    SimulatedStack stack = new SimulatedStack(4, 300, 25, 60);
    Map<Boolean, List<Call>> calls =
        stack.judge(call(stack.raw())).stream().collect(groupingBy(call -> call.quality() >= 20));
    assertThat(calls.get(true)).hasSizeGreaterThan(1000);
    assertThat(shareRight(calls.get(true))).isGreaterThan(0.99);
    assertThat(shareRight(calls.get(false))).isLessThan(0.9);
  }

  @Test
  void darkCycleIsCalledAsNAndADarkFirstCycleFails() throws Exception {
    Map<String, byte[]> files = new SimulatedStack(5, 50, 3, 300).raw();
    Map<String, byte[]> dark = new SimulatedStack(6, 0, 3, 0).raw();
    assertThat(call(dark)).isEmpty();

    files.replaceAll((name, image) -> name.startsWith("c2") ? dark.get(name) : image);
    assertThat(call(files)).matches("(@reads:\\d+:\\d+\n[ACGT]N[ACGT]\n\\+\n.!.\n){50}");

    files.replaceAll((name, image) -> name.startsWith("c1") ? dark.get(name) : image);
    assertThat(refusal(run(new AlignCall(), files, "width", WIDTH)))
        .isEqualTo("No cycle matches the first, which begins with c1_A");
  }

  @Test
  void cycleThatLacksAFrameWhichOtherStacksHaveIsCalledAsN() throws Exception {
    Map<String, byte[]> files = new HashMap<>();
    Set<String> gaps = Set.of("c1_A", "c5_C", "c5_G", "c10_T");
    for (Map.Entry<String, byte[]> frame : new SimulatedStack(9, 30, 10, 400).raw().entrySet()) {
      files.put("whole/" + frame.getKey(), frame.getValue());
      if (!gaps.contains(frame.getKey())) {
        files.put("gaps/" + frame.getKey(), frame.getValue());
      }
    }

    Map<String, String> reads = jobs.output(run(new AlignCall(), files, "width", WIDTH));

    assertThat(reads.get("gaps.fastq").lines().filter(line -> line.matches("[ACGTN]+")))
        .hasSize(30)
        .containsExactlyInAnyOrderElementsOf(
            reads
                .get("whole.fastq")
                .lines()
                .filter(line -> line.matches("[ACGT]+"))
                .map(bases -> bases.replaceAll(".(...).(....).", "N$1N$2N"))
                .toList());
  }

  @Test
  void channelsNameTheBases() throws Exception {
    Map<String, byte[]> files = new SimulatedStack(7, 50, 4, 300).raw();
    String bases = call(files).lines().toList().get(1);
    assertThat(call(files, "channels", "TGCA").lines().toList().get(1))
        .isEqualTo(StringUtils.replaceChars(bases, "ACGT", "TGCA"));
    assertThat(refusal(run(new AlignCall(), files, "channels", "ACGG"))).contains("not 'ACGG'");
  }

  @Test
  void metadataFilesOfConvertAreNotImages() throws Exception {
    Map<String, byte[]> files = new HashMap<>(new SimulatedStack(7, 20, 2, 300).raw());
    String reads = call(files);
    files.put("c1_A.metadata.json", new byte[2]);
    files.put("tile7.png.metadata.json/c1_A", new byte[2]);

    assertThat(call(files)).isEqualTo(reads);
  }

  @Test
  void badStackIsNamed() throws Exception {
    Map<String, byte[]> files = new HashMap<>(Map.of("notes", new byte[1]));
    new SimulatedStack(8, 50, 2, 300).raw().forEach((name, image) -> files.put("t/" + name, image));
    files.put("t/c2_G", new byte[2 * WIDTH * HEIGHT - 1]);
    assertThat(refusal(run(new AlignCall(), files, "width", WIDTH)))
        .isEqualTo("t/c2_G, at byte 63600: the raw image's last row has 399 of its 400 bytes");
    files.put("t/c2_G", new byte[2 * WIDTH]);
    assertThat(refusal(run(new AlignCall(), files, "width", WIDTH)))
        .endsWith("the image has 200 by 1 pixels, and the first of its stack 200 by 160");
    files.remove("t/c2_G");
    assertThat(refusal(run(new AlignCall(), files, "width", WIDTH)))
        .isEqualTo("The stack t has 7 images, which is not four for each cycle");
  }

  private static String call(Map<String, byte[]> files, Object... knobs) throws Exception {
    Object[] all = Stream.concat(Stream.of("width", WIDTH), Stream.of(knobs)).toArray();
    return jobs.output(run(new AlignCall(), files, all)).get("reads.fastq");
  }
}
