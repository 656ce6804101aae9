package org.freefactory.console.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import org.freefactory.blocks.Report;
import org.freefactory.blocks.Server;
import org.junit.jupiter.api.Test;

class CatalogRowsTest {
  private static final Server HEAD =
      new Server(
          "keep-1",
          URI.create("http://head:1"),
          "head",
          "/row1",
          4L << 40,
          1L << 40,
          "",
          false,
          false,
          new Report("hadoop", 2L << 40, 1.26, Duration.ofSeconds(2), 3, List.of("/disk2: gone")));
  private static final Server LAPTOP =
      new Server(
          "keep-5e",
          URI.create("http://lap:2"),
          "lap",
          "/r",
          200L << 30,
          0,
          "stopped",
          true,
          true,
          new Report("ann\nkeep-9", 0, 0, Duration.ofHours(5), 0, List.of()));

  @Test
  void tableHasARowAServerWhateverItsOwnerIsCalled() {
    assertThat(CatalogRows.table(List.of(HEAD, LAPTOP)))
        .map(line -> line.replaceAll("  +", "|"))
        .containsExactly(
            "SERVER|KIND|OWNER|RACK|USED|FREE|SIZE|LOAD|HEARD|URL|STATE",
            "keep-1|permanent|hadoop|/row1|1.0 TiB|2.0 TiB|4.0 TiB|1.3|2 s ago|http://head:1|live",
            "keep-5e|borrowed|ann\\nkeep-9|/r|0 bytes|0 bytes|200.0 GiB|0.0|5 h ago|http://lap:2|stopped, draining",
            "keep-1 has a failed volume: /disk2: gone",
            "keep-1: bad copies found since it started: 3");
  }
}
