package org.freefactory.mount;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.TestProcess;
import org.freefactory.console.jobs.Outside;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;

/** A cluster, and mounts of it by the user ann, who is no superuser. */
final class TestMounts implements AutoCloseable {
  final TestCluster cluster;
  final TestInstallation ff;
  final Keep ann;
  private final Path directory;
  private final List<TestProcess> mounts = new ArrayList<>();

  TestMounts(Path directory) throws Exception {
    this(directory, Map.of());
  }

  TestMounts(Path directory, Map<String, String> clusterSettings) throws Exception {
    Outside.installed("/dev/fuse", "fuse3, and a kernel with FUSE");
    Outside.installed("/usr/share/doc/libfuse2", "libfuse2");
    Outside.installed("/bin/fusermount", "fuse3");
    this.directory = directory;
    cluster = TestCluster.startWithTokens(directory.resolve("cluster"), 2, clusterSettings);
    Configuration configuration = cluster.configuration("ann");
    ann = Keep.connect(configuration);
    Path settings = Files.createDirectory(directory.resolve("conf"));
    try (OutputStream out = Files.newOutputStream(settings.resolve("core-site.xml"))) {
      configuration.writeXml(out);
    }
    ff = new TestInstallation(directory);
    ff.export("HADOOP_CONF_DIR", settings);
    ff.export("FF_OPTS", "-Djava.io.tmpdir=" + Files.createDirectory(directory.resolve("tmp")));
  }

  TestProcess mount(String place, String... options) throws IOException {
    TestProcess started =
        ff.start(Stream.concat(Stream.of("mount", place), Stream.of(options)).toArray());
    mounts.add(started);
    await().atMost(Duration.ofMinutes(1)).until(() -> isMounted(place));
    return started;
  }

  boolean isMounted(String place) throws IOException {
    return Files.readString(Path.of("/proc/self/mounts")).contains(directory.resolve(place) + " ");
  }

  @Override
  public void close() throws IOException, InterruptedException {
    for (TestProcess mount : mounts) {
      mount.close();
    }
    IOUtils.close(ann, cluster);
    assertThat(directory.resolve("tmp")).isEmptyDirectory();
  }
}
