package org.freefactory.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LayoutTest {
  private static final Part CONTROLLER = Part.of(Role.CONTROLLER);

  @TempDir private Path home;

  @Test
  void survivesItsFile() throws IOException {
    Layout layout = Ports.assign(new Layout(5, true, Map.of()), List.of());
    layout.write(home.resolve("layout"));

    assertThat(Layout.read(home.resolve("layout"))).contains(layout);
    assertThat(layout.ports().values()).hasSize(16).doesNotHaveDuplicates();
  }

  @Test
  void newerFormatAndDamageAreRefusedByName() throws IOException {
    Path file = Files.writeString(home.resolve("layout"), "format=2\n");
    assertThatIOException()
        .isThrownBy(() -> Layout.read(file))
        .withMessageContaining(file + " has format 2");

    Files.writeString(file, "format=1\nservers=0\n");
    assertThatIOException()
        .isThrownBy(() -> Layout.read(file))
        .withMessageContaining(file + " is damaged");
  }

  @Test
  void takenPortMovesOnlyForAPartThatStarts() throws IOException {
    try (ServerSocket other = new ServerSocket(0, 1, InetAddress.getByName(Layout.HOST))) {
      Map<String, Integer> ports = new HashMap<>(Ports.assign(Layout.FIRST, List.of()).ports());
      ports.put(CONTROLLER.port("http"), other.getLocalPort());
      Layout before = new Layout(3, true, ports);
      Layout after = Ports.assign(before, List.of(CONTROLLER));

      assertThat(Ports.assign(before, List.of())).isEqualTo(before);
      assertThat(after.address(CONTROLLER, "http"))
          .isNotEqualTo(before.address(CONTROLLER, "http"));
      assertThat(after.daemons())
          .filteredOn(daemon -> daemon.isRewired(before, after))
          .extracting(Daemon::name)
          .containsExactly("keep-1", "keep-2", "keep-3", "resourcemanager", "nodemanager", "web");
    }
  }

  @Test
  void everyVolumeHasOneServerWhateverTheirNumber() throws IOException {
    for (int number = 1; number <= 5; number++) {
      Files.createDirectories(home.resolve("keep/" + number));
    }
    assertThat(Volumes.of(1, 2, home)).containsExactly("keep/1", "keep/3", "keep/5");
    assertThat(Volumes.of(2, 2, home)).containsExactly("keep/2", "keep/4");
    assertThat(Volumes.of(6, 6, home)).containsExactly("keep/6");
  }

  @Test
  void smallMachineStillFitsAMasterAndTwoWorkers() {
    assertThat(new Machine(1, 2048).yarnMegabytes()).isEqualTo(4096);
    assertThat(new Machine(1, 2048).yarnCores()).isEqualTo(2);
    assertThat(new Machine(16, 65_536).yarnMegabytes()).isEqualTo(46 * 1024);
  }
}
