package org.freefactory.garbage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.freefactory.garbage.Yard.fresh;
import static org.freefactory.garbage.Yard.holding;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.freefactory.keep.garbage.Amount;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What time protects. */
class GraceTest {
  @TempDir Path directory;

  @Test
  void blockIsSafeWhileAnyCopyIsYoungAndStoringAKeyRenewsIt() throws IOException {
    try (Yard yard = new Yard(directory, "1h")) {
      byte[] old = fresh();
      byte[] halfOld = fresh();
      byte[] underKey = fresh();
      yard.write(old);
      yard.write(halfOld);
      Tree tree = holding(yard.write(underKey));
      for (byte[] block : List.of(old, halfOld, underKey)) {
        yard.ageByAYear(Md5.of(block));
      }
      Files.setLastModifiedTime(yard.files(Md5.of(halfOld)).get(1), FileTime.from(Instant.now()));
      Key key = yard.keep.store(tree);

      assertThat(yard.collect().getTrashed()).isEqualTo(new Amount(2L, 2000L));

      assertThat(yard.copies(old)).containsExactly("trash", "trash");
      assertThat(yard.read(key + "/f")).isEqualTo(underKey);
      assertThat(yard.collect().getBytesFreed()).as("time in the trash counts anew").isZero();
      yard.ageByAYear(Md5.of(old));
      assertThat(yard.collect().getBytesFreed()).isEqualTo(2000);
      assertThat(yard.copies(old)).isEmpty();
    }
  }

  @Test
  void askingForTheKeyOfAFrozenDirectoryRenewsItsManifest() throws IOException {
    try (Yard yard = new Yard(directory, "1h")) {
      Key key = yard.put("name", fresh());
      yard.ageByAYear(key.md5());

      assertThat(yard.keep.key(TreePath.of("name"))).isEqualTo(key);

      assertThat(yard.files(key.md5()))
          .hasSize(2)
          .allSatisfy(
              file ->
                  assertThat(Files.getLastModifiedTime(file).toInstant())
                      .isAfter(Instant.now().minus(Duration.ofHours(1))));
    }
  }

  @Test
  void newControllerWaitsUntilItKnowsWhatWasDropped() throws IOException {
    try (Yard yard = new Yard(directory, "1h")) {
      byte[] bytes = fresh();
      yard.put("name", bytes);
      yard.keep.delete(TreePath.of("name"));
      yard.collect();
      yard.ageByAYear(Md5.of(bytes));
      yard.cluster.restartController();

      assertThat(yard.collect().getWarnings())
          .singleElement()
          .asString()
          .contains("took over too lately");

      assertThat(yard.copies(bytes)).containsExactly("durable", "durable");
    }
  }

  @Test
  void scheduleTakesAYearOldBlockOnlyAWhileAfterItsLastReferenceWent() throws IOException {
    Duration grace = Duration.ofSeconds(2);
    try (Yard yard = new Yard(directory, "2s", "keep.gc.interval", "200ms")) {
      byte[] bytes = fresh();
      yard.put("name", bytes);
      Instant put = Instant.now();
      await().until(() -> Instant.now().isAfter(put.plus(grace)));
      yard.ageByAYear(Md5.of(bytes));
      Instant dropped = Instant.now();

      yard.keep.delete(TreePath.of("name"));

      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> yard.copies(bytes).equals(List.of("trash", "trash")));
      assertThat(Instant.now()).isAfter(dropped.plus(grace));
    }
  }
}
