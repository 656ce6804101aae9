package org.freefactory.controller;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.freefactory.blocks.Storage;
import org.freefactory.garbage.Yard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileCopiesTest {
  @Test
  void fileThatAsksForACopyOnEachServerDoesNotNeedABorrowedOneThatIsOff(@TempDir Path directory)
      throws IOException {
    try (Yard yard = new Yard(directory, "1h")) {
      yard.cluster.startServer(3, Map.of("keep.server.borrowed", "true"));
      assertThat(yard.keep.blocks().roster().live()).hasSize(3);
      assertThat(yard.keep.storage(3)).isEqualTo(Storage.durable(3));

      yard.cluster.stopServer(3);

      assertThat(yard.keep.blocks().roster().live()).hasSize(2);
      assertThat(yard.keep.storage(3)).isEqualTo(Storage.durable(2));
    }
  }
}
