package org.freefactory.upkeep;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Place;
import org.freefactory.tree.Wish;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DemandTest {
  private static final TreePath NAME = TreePath.of("name");
  private static final Place PLAIN = new Place(NAME, true, false, null);

  private final Inventory inventory = new Inventory();
  private final Demand demand = new Demand(inventory, World.of(6, 1).roster(), TreePath.ROOT);

  @Test
  void mostDemandingUseCountsAndNoFileAsksForMoreThanThereAreServers() {
    file(PLAIN, 1, 3);
    file(PLAIN, 1, 1);
    file(PLAIN, 2, 10);
    file(new Place(NAME, true, true, null), 3, 2);
    demand.finish();

    assertThat(List.of(want(1), want(2), want(3)))
        .containsExactly(Want.exactly(3), Want.exactly(6), Want.NONE);
  }

  @Test
  void nameRaisesItsFilesAndTheRecordsThatLeadToThem() {
    demand.record(TreePath.ROOT, content(1));
    file(new Place(NAME, true, false, new Wish(NAME, 5, 0)), 2, 2);
    file(PLAIN, 3, 2);
    demand.finish();

    assertThat(List.of(want(1), want(2), want(3)))
        .containsExactly(new Want(2, 5), Want.exactly(5), Want.exactly(2));
  }

  @ParameterizedTest
  @CsvSource({"1, 2", "599, 2", "600, 3", "999, 4", "1000000, 6"})
  void budgetIsSharedByTheDistinctBlocksOfAllVersions(long budget, int copies) {
    Wish wish = new Wish(NAME, 0, budget);
    file(new Place(NAME, true, false, wish), 1, 2);
    file(new Place(NAME.child("old"), false, false, wish), 1, 2);
    file(new Place(NAME.child("old"), false, false, wish), 2, 2);
    Demand.Summary summary = demand.finish();

    assertThat(List.of(want(1), want(2))).containsOnly(new Want(2, copies));
    assertThat(summary.bytes()).isEqualTo(100);
  }

  @Test
  void inventoryTellsApartManyBlocksThatAreNearlyAlike() {
    for (int i = 0; i < 30_000; i++) {
      inventory.want(new Locator(new Md5(i % 10, i / 10 % 10), i / 100), Want.exactly(i % 7));
    }

    assertThat(inventory.count()).isEqualTo(30_000);
    assertThat(inventory.stock(new Locator(new Md5(5, 4), 123)).map(Stock::want))
        .contains(Want.exactly(12_345 % 7));
    assertThat(inventory.contains(new Locator(new Md5(5, 4), 300))).isFalse();
  }

  private void file(Place place, int block, int copies) {
    demand.file(List.of(place), TreePath.of("file"), content(block), copies);
  }

  private Want want(int block) {
    return inventory.stock(block(block)).orElseThrow().want();
  }

  private static FileContent content(int number) {
    return FileContent.of(Segment.whole(block(number)));
  }

  private static Locator block(int number) {
    return new Locator(new Md5(0, number), 100);
  }
}
