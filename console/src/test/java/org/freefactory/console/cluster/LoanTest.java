package org.freefactory.console.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blockserver.ServerSettings;
import org.freefactory.console.MisuseException;
import org.freefactory.console.TestConsole;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class LoanTest {
  private static final String CONTROLLER = "--controller=http://127.0.0.1:7480";

  @TempDir Path directory;

  @Test
  void optionsStandForABorrowedServerThatFacesItsController() throws IOException {
    Configuration made = apply(CONTROLLER, "--dir=" + directory.resolve("new/er"), "--limit=200G");

    assertThat(ServerSettings.BORROWED.from(made)).isTrue();
    assertThat(ServerSettings.VOLUMES.from(made)).containsExactly(directory + "/new/er");
    assertThat(ServerSettings.VOLUME_LIMIT.from(made)).isEqualTo(214_748_364_800L);
    assertThat(ServerSettings.VOLUME_RESERVE.from(made))
        .isEqualTo(Math.min(directory.toFile().getTotalSpace() / 10, 20L << 30));
    assertThat(made.get("keep.server.address")).isEqualTo("127.0.0.1:0");
  }

  @Test
  void sizesAreReadAsPeopleWriteThem() throws IOException {
    for (String size : List.of("1536m", "1.5G", "1.5GB", "1.5 GiB", "1610612736")) {
      Configuration made = apply(CONTROLLER, "--dir=d", "--limit=" + size, "--reserve=" + size);

      assertThat(ServerSettings.VOLUME_LIMIT.from(made)).isEqualTo(1_610_612_736L);
      assertThat(ServerSettings.VOLUME_RESERVE.from(made)).isEqualTo(1_610_612_736L);
    }
  }

  @Test
  void misuseIsNamed() {
    assertThatThrownBy(() -> apply(CONTROLLER, "--dir=d")).hasMessageContaining("--limit");
    assertThatThrownBy(() -> apply(CONTROLLER, "--limit=1G")).hasMessageContaining("--dir");
    assertThatThrownBy(() -> apply("--dir=d", "--limit=1G")).hasMessageContaining("--controller");
    assertThatThrownBy(() -> apply(CONTROLLER, "--dir=a,b", "--limit=1G"))
        .hasMessageContaining("'a,b'");
    for (String size : List.of("0", "200", "-1G", "lots")) {
      assertThatThrownBy(() -> apply(CONTROLLER, "--dir=d", "--limit=" + size))
          .isInstanceOf(MisuseException.class)
          .hasMessageContainingAll("--limit", "'" + size + "'");
    }
    assertThat(TestConsole.withoutCluster().run("serve", "controller", "--limit=1G").misuse())
        .contains("for 'ff serve keep'");
  }

  private static Configuration apply(String... arguments) throws IOException {
    Configuration configuration = new Configuration(false);
    CommandLine.populateCommand(new Loan(), arguments).applyTo(configuration, Set.of(), note -> {});
    return configuration;
  }
}
