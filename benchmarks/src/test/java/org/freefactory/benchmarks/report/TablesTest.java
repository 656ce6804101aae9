package org.freefactory.benchmarks.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.freefactory.benchmarks.limits.Resource;
import org.freefactory.benchmarks.rounds.Comparison;
import org.freefactory.benchmarks.rows.Row;
import org.freefactory.benchmarks.rows.Rows;
import org.freefactory.benchmarks.testbed.Measurement;
import org.junit.jupiter.api.Test;

class TablesTest {
  @Test
  void lineHasMediansSpreadRoundsRatioAndTarget() {
    assertThat(ComparisonTable.line(new Comparison(row("write"), took(4, 1, 2), took(5))))
        .isEqualTo(
            "| write | Write, one stream | 1 GiB | 537 MB/s (268–1,074) | HDFS | 215 MB/s | 3, 1"
                + " | 2.50× | 1.25× | yes |");
  }

  @Test
  void nearMissIsNotRoundedUpToItsTarget() {
    assertThat(ComparisonTable.line(new Comparison(row("job"), took(1), took(2.999))))
        .endsWith("| 2.99× | 3× | **no** |");
  }

  @Test
  void duplicatesFailIfAnyRoundSentOnePercent() {
    Measurement little = new Measurement(1, 1 << 20, Measurement.Memory.NONE);
    Measurement much = new Measurement(1, 1 << 24, Measurement.Memory.NONE);

    assertThat(ComparisonTable.line(new Comparison(row("write-again"), List.of(little), took(9))))
        .contains("0.098% sent")
        .endsWith("| yes |");
    assertThat(
            ComparisonTable.line(
                new Comparison(row("write-again"), List.of(little, much, little), took(9))))
        .contains("1.56% sent")
        .endsWith("| **no** |");
  }

  @Test
  void barInACellIsEscaped() {
    assertThat(ComparisonTable.line(new Comparison(row("zhash"), took(1), took(1))))
        .contains("`zcat \\| md5sum`");
  }

  @Test
  void rowIsSetAgainstItsTightestLimit() {
    LimitTables tables =
        new LimitTables(Map.of(Resource.MD5, 2e9, Resource.LOOPBACK, 4e9, Resource.DISK, 1e9));

    assertThat(tables.rows(List.of(new Comparison(row("sort"), took(8), took(1)))))
        .endsWith("| sort | 125 MB/s | 1,000 | 2,000 | 500 | 25.0% |");
  }

  @Test
  void growthGivesBothFiguresAndTheirRatio() {
    Measurement small = new Measurement(2, 0, new Measurement.Memory(400_000_000, 0, 100_000_000));
    Measurement large = new Measurement(15, 0, new Measurement.Memory(440_000_000, 0, 300_000_000));

    assertThat(GrowthTable.line(row("put-small"), small, large))
        .isEqualTo(
            "| put-small | 4,000 → 40,000 | 2.00 → 15.0 (7.50×) | 100 → 300 (3.00×)"
                + " | 400 → 440 (1.10×) |  |");
  }

  private static Row row(String id) {
    return Rows.all().stream().filter(row -> row.id().equals(id)).findFirst().orElseThrow();
  }

  private static List<Measurement> took(double... seconds) {
    return DoubleStream.of(seconds)
        .mapToObj(time -> new Measurement(time, 0, Measurement.Memory.NONE))
        .toList();
  }
}
