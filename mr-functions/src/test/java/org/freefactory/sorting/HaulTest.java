package org.freefactory.sorting;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import java.io.IOException;
import java.util.List;
import org.freefactory.records.Framing;
import org.freefactory.records.Portion;
import org.freefactory.segments.MemoryFile;
import org.freefactory.step.InputFile;
import org.junit.jupiter.api.Test;

class HaulTest {
  private static final List<InputFile> FILES =
      List.of(file("a, segments of 1 2", 50), file("b", 5), file("c", 200));

  @Test
  void onlySegmentsOfOneFileGoTogetherAndWithinTheLimits() throws IOException {
    assertThat(hauls(35).stream().map(haul -> haul.portions().size()))
        .containsExactly(3, 2, 1, 3, 3, 3, 3, 3, 3, 2);
    assertThat(hauls(1000).stream().map(haul -> haul.portions().size()))
        .containsExactly(5, 1, 16, 4);
    assertThat(hauls(0)).hasSize(26);
  }

  @Test
  void stepFindsThePortionsThatItWasQueuedWith() throws IOException {
    Haul second = hauls(35).get(1);

    Haul parsed = Haul.parse(second.input(), List.of(FILES.get(0).slice(30, 20)));

    assertThat(parsed.portions())
        .extracting(Portion::input, Portion::offset, Portion::size)
        .containsExactly(
            tuple("a, segments of 1 2 from byte 30", 30L, 10L),
            tuple("a, segments of 1 2 from byte 40", 40L, 10L));
  }

  private static List<Haul> hauls(long bytes) throws IOException {
    return Haul.of(Portion.of(FILES, Framing.fixed(5), 10), bytes);
  }

  private static InputFile file(String path, int size) {
    return new MemoryFile(path, new byte[size]);
  }
}
