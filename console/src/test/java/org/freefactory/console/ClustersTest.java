package org.freefactory.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.freefactory.console.ClusterSource.Need;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClustersTest {
  private final List<String> notes = new ArrayList<>();
  @TempDir private Path directory;

  @Test
  void hadoopDirectoryThatConfiguresKeepIsChosenWithAllItsFiles() throws Exception {
    site("hadoop/core-site.xml", "keep.controllers", "http://127.0.0.1:1");
    site("hadoop/yarn-site.xml", "yarn.resourcemanager.address", "127.0.0.1:2");

    Configuration found = new YarnConfiguration(clusters("hadoop").ready(Need.JOBS).load());

    assertThat(found.get("keep.controllers")).isEqualTo("http://127.0.0.1:1");
    assertThat(found.get("yarn.resourcemanager.address")).isEqualTo("127.0.0.1:2");
    assertThat(directory.resolve("home")).doesNotExist();
  }

  @Test
  void hadoopDirectoryWithoutKeepIsPassedOver() throws IOException {
    site("hadoop/core-site.xml", "fs.defaultFS", "hdfs://127.0.0.1:1");
    assertThat(clusters("hadoop").external()).isEmpty();
    assertThat(notes).isEmpty();
  }

  @Test
  void oneMachineClustersOwnDirectoryStillMeansThatCluster() throws IOException {
    site("home/conf/core-site.xml", "keep.controllers", "http://127.0.0.1:1");
    assertThat(clusters("home/../home/conf").external()).isEmpty();
  }

  @Test
  void missingHadoopDirectoryIsMentioned() throws IOException {
    assertThat(clusters("typo").external()).isEmpty();
    assertThat(notes).singleElement().asString().contains("typo is not a directory");
  }

  @Test
  void malformedSiteFileIsAnErrorThatNamesIt() throws IOException {
    site("hadoop/core-site.xml", "keep.controllers", "<oops>");
    assertThatIOException()
        .isThrownBy(clusters("hadoop")::external)
        .withMessageContainingAll("core-site.xml", "oops");
  }

  @Test
  void hadoopDirectoryThatCannotBeReadIsAnError() throws IOException {
    // A link to itself is unreadable even to root.
    Files.createSymbolicLink(directory.resolve("loop"), directory.resolve("loop"));
    assertThatThrownBy(() -> clusters("loop").external())
        .hasMessageContaining("Cannot read HADOOP_CONF_DIR");
  }

  private Clusters clusters(String hadoopDirectory) {
    return new Clusters(
        Map.of(
            "FF_HOME", directory.resolve("home").toString(),
            "HADOOP_CONF_DIR", directory.resolve(hadoopDirectory).toString()),
        notes::add);
  }

  private void site(String file, String name, String value) throws IOException {
    Files.createDirectories(directory.resolve(file).getParent());
    Files.writeString(
        directory.resolve(file),
        "<configuration><property><name>%s</name><value>%s</value></property></configuration>"
            .formatted(name, value));
  }
}
