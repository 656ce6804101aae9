package org.freefactory.mount;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.mount.AttributeReadAhead.LISTING_LIFE;
import static org.freefactory.mount.AttributeReadAhead.LONGEST_PAUSE;
import static org.freefactory.mount.AttributeReadAhead.NAMES_BEFORE_LISTING;

import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each of the files 1000 to 2499 has its name's last digit as its size. */
class AttributeReadAheadTest {
  private static final long THREAD = 7;

  @TempDir private static Path directory;
  private static TestCluster cluster;
  private static Keep keep;

  private long now;
  private int requests;
  private final AttributeReadAhead readAhead = new AttributeReadAhead(keep, () -> now);

  @BeforeAll
  static void start() throws IOException {
    cluster = TestCluster.start(directory, 2);
    keep = Keep.connect(cluster.configuration());
    Probe.put(
        keep,
        "many",
        IntStream.range(1000, 2500)
            .boxed()
            .flatMap(number -> Stream.of("" + number, "x".repeat(number % 10)))
            .toArray(String[]::new));
  }

  @AfterAll
  static void stop() throws IOException {
    IOUtils.close(keep, cluster);
  }

  /** Returns whether it took a request of its own. */
  private boolean lookUp(long thread, int number) throws IOException {
    TreePath path = keep.resolve("many/" + number);
    int before = requests;
    Entry entry =
        readAhead
            .find(
                thread,
                path,
                () -> {
                  requests++;
                  return keep.find(path);
                })
            .orElseThrow();
    assertThat(entry.size()).isEqualTo(number % 10);
    return requests > before;
  }

  private void scanTo(int end) throws IOException {
    for (int number = 1000; number < end; number++) {
      lookUp(THREAD, number);
    }
    assertThat(lookUp(THREAD, end - 1)).isFalse();
  }

  @Test
  void scanAsksOnlyForTheFirstNamesOfEachListing() throws IOException {
    scanTo(2500);

    assertThat(requests).isEqualTo(2 * NAMES_BEFORE_LISTING);
  }

  @Test
  void listingServesNoOtherThread() throws IOException {
    scanTo(1020);

    assertThat(lookUp(THREAD + 1, 1020)).isTrue();
    assertThat(lookUp(THREAD, 1020)).isFalse();
  }

  @Test
  void pauseEndsAScan() throws IOException {
    scanTo(1020);
    now += LONGEST_PAUSE.toNanos() + 1;

    assertThat(lookUp(THREAD, 1020)).isTrue();
  }

  @Test
  void turningBackEndsAScan() throws IOException {
    scanTo(1020);

    assertThat(lookUp(THREAD, 1018)).isTrue();
  }

  @Test
  void changeEndsAScanAndNoneBeginsDuringIt() throws IOException {
    scanTo(1020);
    readAhead.changing(
        () -> {
          for (int number = 1020; number < 1040; number++) {
            assertThat(lookUp(THREAD, number)).isTrue();
          }
        });

    assertThat(lookUp(THREAD, 1040)).isTrue();
  }

  @Test
  void pollingOneNameOutlastsTheListing() throws IOException {
    scanTo(1020);
    while (now <= LISTING_LIFE.toNanos()) {
      assertThat(lookUp(THREAD, 1019)).isFalse();
      now += LONGEST_PAUSE.toNanos();
    }

    assertThat(lookUp(THREAD, 1019)).isTrue();
  }
}
