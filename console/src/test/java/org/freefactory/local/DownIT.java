package org.freefactory.local;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.apache.hadoop.fs.FileUtil;
import org.freefactory.console.TestInstallation;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class DownIT {
  @Test
  void lastEditSurvivesTheLossOfZooKeeperAfterDown(@TempDir Path directory) throws Exception {
    try (TestInstallation ff = new TestInstallation(directory)) {
      ff.run("hadoop", "fs", "-mkdir", "/last-edit").result();
      ff.run("down").result();
      FileUtil.fullyDelete(ff.home().resolve("zookeeper").toFile());

      ff.run("name", "import").result();

      assertThat(ff.run("ls", "/").result()).contains("last-edit");
    }
  }
}
