package org.freefactory.benchmarks.client;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each check passes a right result, and refuses one that has been spoilt. */
class ChecksTest {
  @TempDir Path directory;
  private FileSystem files;

  @BeforeEach
  void useTheLocalDisk() throws IOException {
    files = FileSystem.getLocal(new Configuration()).getRawFileSystem();
  }

  @Test
  void flippedBitOfALargeFileIsFound() throws Exception {
    Work work = done(new LargeFiles(files).write(request(Operation.WRITE, 300_001)));
    work.check().run();

    flip(directory.resolve(LargeFiles.NAME), 300_000);

    assertRefused(work, "the sameness of");
  }

  @Test
  void changedOrMissingSmallFileIsFound() throws Exception {
    Work work = done(new SmallFiles(files).create(request(Operation.CREATE, 5)));
    work.check().run();

    flip(directory.resolve(SmallFiles.name(3)), 7);
    assertRefused(work, "file 3");

    Files.delete(directory.resolve(SmallFiles.name(3)));
    assertRefused(work, "the number of files should be 5, but is 4");
  }

  @Test
  void sortHasToGiveAllRowsUnchangedAndInOrder() throws Exception {
    Work work = done(new JobFiles(files, request(Operation.ROWS, 5000)).rows());
    List<byte[]> rows = new ArrayList<>();
    for (String part : List.of("in/part-0", "in/part-1")) {
      byte[] bytes = Files.readAllBytes(directory.resolve(part));
      for (int at = 0; at < bytes.length; at += 100) {
        rows.add(Arrays.copyOfRange(bytes, at, at + 100));
      }
    }

    output(rows);
    assertRefused(work, "out of order");

    rows.sort(Arrays::compareUnsigned);
    Path sorted = output(rows);
    work.check().run();

    flip(sorted, 50);
    assertRefused(work, "checksums");

    output(rows.subList(1, 50));
    assertRefused(work, "should be 50, but is 49");
  }

  private Request request(Operation operation, long size) {
    return new Request(operation, directory.toString(), size, 42, 2);
  }

  private static Work done(Work work) throws Exception {
    work.timed().run();
    return work;
  }

  private Path output(List<byte[]> rows) throws IOException {
    byte[] bytes = new byte[100 * rows.size()];
    for (int row = 0; row < rows.size(); row++) {
      System.arraycopy(rows.get(row), 0, bytes, 100 * row, 100);
    }
    return Files.write(Files.createDirectories(directory.resolve("out")).resolve("rows"), bytes);
  }

  private static void flip(Path file, int position) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    bytes[position] ^= 1;
    Files.write(file, bytes);
  }

  private static void assertRefused(Work work, String message) {
    assertThatThrownBy(work.check()::run).hasMessageContainingAll("Wrong result", message);
  }
}
