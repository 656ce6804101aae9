package org.freefactory.benchmarks.trials;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.ByteArrayInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.benchmarks.testbed.Directories;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GzipFilesTest {
  @Test
  void filesHaveTheSizeAndDigestsPromisedAndNoCommonStart(@TempDir Path folder) throws Exception {
    List<String> promised = GzipFiles.write(folder, 2_000_000);

    List<String> found = new ArrayList<>();
    List<String> starts = new ArrayList<>();
    long size = 0;
    for (Path file : Directories.list(folder)) {
      byte[] bytes = Files.readAllBytes(file);
      String digest = DigestUtils.md5Hex(new GZIPInputStream(new ByteArrayInputStream(bytes)));
      found.add(digest + "  " + file.getFileName());
      starts.add(Arrays.toString(Arrays.copyOf(bytes, 10)));
      size += bytes.length;
    }
    assertThat(found).hasSize(16).isEqualTo(promised);
    assertThat(found).map(line -> line.substring(0, 32)).doesNotHaveDuplicates();
    assertThat(starts).doesNotHaveDuplicates();
    assertThat(size).isCloseTo(2_000_000, withinPercentage(2));
  }
}
