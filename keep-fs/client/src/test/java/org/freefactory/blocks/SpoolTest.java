package org.freefactory.blocks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.blocks.PagePool.PAGE;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolTest {
  @TempDir Path directory;

  @Test
  void anyRangeReadsBackWhereverTheBudgetRanOut() throws IOException {
    Random random = new Random(1);
    for (int round = 0; round < 100; round++) {
      long budget = random.nextInt(5) * PAGE;
      PagePool pool = new PagePool(budget);
      byte[] bytes = new byte[random.nextBoolean() ? random.nextInt(6 * PAGE) : round % 6 * PAGE];
      random.nextBytes(bytes);
      try (Spool spool = new Spool(pool, directory, random.nextInt(3) * 1000)) {
        while (spool.size() < bytes.length) {
          int most = Math.min(bytes.length - spool.size(), 1 << random.nextInt(20));
          spool.append(bytes, spool.size(), 1 + random.nextInt(most));
        }
        int from = random.nextInt(bytes.length + 1);
        int to = random.nextInt(from, bytes.length + 1);

        assertThat(read(spool)).isEqualTo(bytes);
        assertThat(read(spool.slice(from, to))).isEqualTo(Arrays.copyOfRange(bytes, from, to));
        assertThat(directory).isEmptyDirectory();
      }
      assertThat(pool.availableBytes()).isEqualTo(budget);
    }
  }

  @Test
  void spoolThatIsNeverClosedGivesItsBudgetBack() throws IOException {
    PagePool pool = new PagePool(2 * PAGE);
    new Spool(pool, directory, 0).append(new byte[3 * PAGE], 0, 3 * PAGE);

    await()
        .until(
            () -> {
              System.gc();
              return pool.availableBytes() == 2 * PAGE;
            });
  }

  @Test
  void failureToSpillNamesTheSetting() throws IOException {
    Path notADirectory = Files.createFile(directory.resolve("file"));
    try (Spool spool = new Spool(new PagePool(0), notADirectory, 0)) {
      assertThatThrownBy(() -> spool.append(new byte[2 * PAGE], 0, 2 * PAGE))
          .hasMessageContainingAll("Cannot spill to " + notADirectory, "keep.blocks.spill.dir");
    }
  }

  private static byte[] read(Bytes bytes) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    bytes.feed(out::write);
    return out.toByteArray();
  }
}
