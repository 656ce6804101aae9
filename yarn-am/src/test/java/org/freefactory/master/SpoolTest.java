package org.freefactory.master;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.freefactory.job.wire.Entry;
import org.freefactory.job.wire.Outcome;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolTest {
  @Test
  void entriesOfAnySizeAreReadInAnyOrderWhileMoreCome(@TempDir Path directory) throws IOException {
    Random random = new Random(1);
    List<Entry> entries = new ArrayList<>();
    List<Long> positions = new ArrayList<>();
    try (Spool spool = new Spool(directory)) {
      for (int step = 0; step < 500; step++) {
        String input = "x".repeat(random.nextInt(1 << random.nextInt(18)));
        Outcome outcome = Outcome.newBuilder().build();
        entries.add(
            new Entry(step, 0L, 0, input, null, "host", 0L, outcome, "", List.of(), "", null));
        positions.add(spool.add(Entry.class, entries.get(step)));
        int chosen = random.nextBoolean() ? random.nextInt(step + 1) : Math.max(0, step - 3);
        assertThat(spool.read(Entry.class, positions.get(chosen))).isEqualTo(entries.get(chosen));
      }
      for (int step = 0; step < entries.size(); step++) {
        assertThat(spool.read(Entry.class, positions.get(step))).isEqualTo(entries.get(step));
      }
    }
  }
}
