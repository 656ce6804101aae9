package org.freefactory.fs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LeaseRecoverable;
import org.apache.hadoop.fs.Path;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.wire.Append;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class WritersTest extends FileSystemFixture {
  @Test
  void oneOfManyRacersCreatesAFile() throws Exception {
    CyclicBarrier together = new CyclicBarrier(16);
    Callable<Boolean> racer =
        () -> {
          together.await();
          try {
            files.create(path("lock"), false).close();
            return true;
          } catch (FileAlreadyExistsException e) {
            return false;
          }
        };
    ExecutorService threads = Executors.newFixedThreadPool(16);
    int winners = 0;
    for (Future<Boolean> won : threads.invokeAll(Collections.nCopies(16, racer))) {
      winners += won.get() ? 1 : 0;
    }
    threads.shutdown();
    assertThat(winners).isEqualTo(1);
  }

  @Test
  void newReadersSeeWhatWasFlushed() throws IOException {
    try (FSDataOutputStream out = files.create(path("log"))) {
      out.writeBytes("one");
      assertThat(text(path("log"))).isEmpty();
      out.hflush();
      out.writeBytes("two");
      assertThat(text(path("log"))).isEqualTo("one");
      out.hsync();
      assertThat(text(path("log"))).isEqualTo("onetwo");
    }
  }

  @Test
  void flushesAndAppendsLeaveNoTraceInTheLayout() throws IOException {
    flushEveryByte(300);
  }

  @Test
  @Tag("slow")
  void tenThousandFlushesLeaveOneBlock() throws IOException {
    flushEveryByte(10_000);
  }

  private static void flushEveryByte(int flushes) throws IOException {
    byte[] bytes = randomBytes(flushes + 5);
    try (FSDataOutputStream out = files.create(path("log"))) {
      for (int i = 0; i < flushes; i++) {
        out.write(bytes[i]);
        out.hflush();
      }
      assertThat(((FileContent) layout(path("log"))).segments()).hasSizeLessThan(16);
    }
    try (FSDataOutputStream out = files.append(path("log"))) {
      out.write(bytes, flushes, 5);
    }
    assertThat(layout(path("log"))).isEqualTo(FileContent.of(Segment.whole(Locator.of(bytes))));
  }

  @Test
  void silentWriterLosesItsLeaseAndALiveOneDoesNot() throws IOException {
    try (FSDataOutputStream live = files.create(path("live"))) {
      Path dead = write("dead", "kept");
      keep.edit(new Append(dead.toUri().getPath(), "a lease that nobody renews"));
      assertThatThrownBy(() -> files.append(dead)).hasMessageContaining("is being written");

      await().until(() -> ((LeaseRecoverable) files).isFileClosed(dead));

      assertThat(text(dead)).isEqualTo("kept");
      files.append(dead).close();
      assertThatThrownBy(() -> files.append(path("live"))).hasMessageContaining("is being written");
      live.writeBytes("still mine");
    }
    assertThat(text(path("live"))).isEqualTo("still mine");
  }

  @Test
  void writerThatLostItsLeaseCannotClose() throws IOException {
    FSDataOutputStream out = files.create(path("file"));
    out.writeBytes("seen");
    out.hflush();
    ((LeaseRecoverable) files).recoverLease(path("file"));
    out.writeBytes(" unseen");

    assertThatThrownBy(out::close).hasMessageContaining("ran out or was revoked");
    assertThat(text(path("file"))).isEqualTo("seen");
  }

  @Test
  void writerFollowsARenameButNotAReplacement() throws IOException {
    try (FSDataOutputStream out = files.create(path("a/b/file"))) {
      files.rename(path("a"), path("z"));
      write("a/b/file", "other");
      out.writeBytes("mine");
    }
    assertThat(List.of(text(path("z/b/file")), text(path("a/b/file"))))
        .containsExactly("mine", "other");

    FSDataOutputStream replaced = files.create(path("twice"));
    write("twice", "second");
    assertThatThrownBy(replaced::close).isInstanceOf(FileNotFoundException.class);
    assertThat(text(path("twice"))).isEqualTo("second");
  }

  @Test
  void failedWriteIsNeverASuccessfulClose() throws IOException {
    FSDataOutputStream out = files.create(path("file"));
    out.writeBytes("doomed");
    cluster.stopServer(1);
    cluster.stopServer(2);
    try {
      assertThatThrownBy(out::hsync).hasMessageContainingAll("keep-1", "keep-2");
    } finally {
      cluster.startServer(1);
      cluster.startServer(2);
    }
    assertThatThrownBy(out::close).hasMessageContaining("An earlier write");
    assertThatThrownBy(out::close).hasMessageContaining("An earlier write");
    assertThat(((LeaseRecoverable) files).isFileClosed(path("file"))).isTrue();
    assertThat(text(path("file"))).isEmpty();
  }

  @Test
  void closingTheFileSystemClosesItsFiles() throws IOException {
    try (FileSystem own = FileSystem.get(cluster.configuration())) {
      own.create(path("file")).writeBytes("not lost");
    }
    assertThat(text(path("file"))).isEqualTo("not lost");
  }

  @Test
  void fileHasAsManyCopiesAsItAsksFor() throws IOException {
    byte[] bytes = randomBytes(777);
    try (FSDataOutputStream out = files.create(path("file"), (short) 1)) {
      out.write(bytes);
    }
    assertThat(copiesOnDisk(bytes)).isEqualTo(1);
    files.setReplication(path("file"), (short) 10);
    assertThat(copiesOnDisk(bytes)).isEqualTo(3);
    assertThat(files.getFileStatus(path("file")).getReplication()).isEqualTo((short) 10);
  }

  @Test
  void appendThatCannotOpenGivesItsLeaseBack() throws IOException {
    byte[] bytes = randomBytes(99);
    FileContent lost = keep.blocks().write(bytes, Storage.DURABLE);
    keep.graft(inKeep(path("file")), lost, CreateOptions.NEW);
    for (java.nio.file.Path copy : filesOnDisk(bytes)) {
      Files.delete(copy);
    }

    assertThatThrownBy(() -> files.append(path("file"))).hasMessageContaining("No good copy");

    assertThat(((LeaseRecoverable) files).isFileClosed(path("file"))).isTrue();
    assertThat(layout(path("file"))).isEqualTo(lost);
  }

  private static long copiesOnDisk(byte[] bytes) throws IOException {
    return filesOnDisk(bytes).size();
  }

  private static List<java.nio.file.Path> filesOnDisk(byte[] bytes) throws IOException {
    String md5 = Locator.of(bytes).md5().toString();
    try (Stream<java.nio.file.Path> all = Files.walk(cluster.volume(1).getParent())) {
      return all.filter(file -> file.endsWith(md5)).toList();
    }
  }
}
