package org.freefactory.blockserver;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.drain;
import static org.freefactory.blockserver.Samples.fresh;

import com.sun.management.UnixOperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.Socket;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.FutureTask;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.blocks.RosterSource;
import org.freefactory.blocks.Storage;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.rpc.Caller;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Memory, threads and sockets stay within bounds. */
@Tag("slow")
class BoundsTest {
  @TempDir Path directory;

  @Test
  void sixtyFourFullUploadsAtOnceFitAServerHeapOf256Mb() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 0);
        ChildJvm child = ChildJvm.serve(cluster, "keep-1", directory)) {
      await().atMost(Duration.ofMinutes(1)).until(() -> cluster.roster().live().size() == 1);
      Wire wire = new Wire(cluster.roster().servers().get(0).uri(), cluster.roster().pass().text());
      byte[] allButLast = fresh(Locator.MAX_SIZE - 1);
      MessageDigest common = Md5.newDigest();
      common.update(allButLast);
      CyclicBarrier allHalfway = new CyclicBarrier(64);
      List<Callable<String>> uploads = new ArrayList<>();
      for (int i = 0; i < 64; i++) {
        byte last = (byte) i;
        MessageDigest digest = (MessageDigest) common.clone();
        digest.update(last);
        uploads.add(
            () -> {
              try (Socket socket = wire.begin("PUT", Md5.finish(digest), Locator.MAX_SIZE)) {
                socket.setSoTimeout(0);
                socket.getOutputStream().write(allButLast, 0, 32 * MIB);
                allHalfway.await(2, MINUTES);
                socket.getOutputStream().write(allButLast, 32 * MIB, 32 * MIB - 1);
                socket.getOutputStream().write(last);
                return Wire.statusLine(socket);
              }
            });
      }

      assertThat(atOnce(uploads)).containsOnly("HTTP/1.1 200 OK");
      assertThat(wire.send("GET", "index").body().lines())
          .filteredOn(line -> line.contains("+67108864 "))
          .hasSize(64);
      assertThat(child.process().isAlive()).isTrue();
    }
  }

  @Test
  void fiveHundredOpenStreamsFitAClientHeapOf512MbAndKeepNoJvmAlive() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1);
        ChildJvm child =
            ChildJvm.start(
                ManyWriters.class,
                "512m",
                directory,
                "keep.controllers=" + cluster.controller(),
                "keep.blocks.spill.dir=" + directory.resolve("spill"))) {
      assertThat(child.process().waitFor(4, MINUTES)).isTrue();

      assertThat(child.output())
          .contains("500 different files of " + 500L * ManyWriters.SIZE + " bytes");
      assertThat(directory.resolve("spill")).isEmptyDirectory();
    }
  }

  /** Holds more bytes in open streams than it has heap, and ends without closing its client. */
  static final class ManyWriters {
    static final int SIZE = 1280 << 10;

    public static void main(String[] settings) throws Exception {
      Configuration configuration = ChildJvm.configuration(settings);
      BlockClient client =
          new BlockClient(configuration, RosterSource.over(Caller.toControllers(configuration)));
      CyclicBarrier allWritten = new CyclicBarrier(500);
      Callable<FileContent> writer =
          () -> {
            ContentOutputStream out = client.create(Storage.SCRATCH);
            MessageDigest md5 = Md5.newDigest();
            while (out.position() < SIZE) {
              byte[] piece = fresh(16 << 10);
              out.write(piece);
              md5.update(piece);
            }
            allWritten.await(2, MINUTES);
            assertThat(out.finish().segments().get(0).block().md5()).isEqualTo(Md5.finish(md5));
            return out.finish();
          };
      List<FileContent> files = atOnce(Collections.nCopies(500, writer));
      System.out.printf(
          "%s different files of %s bytes%n",
          files.stream().distinct().count(), files.stream().mapToLong(FileContent::size).sum());
    }
  }

  @Test
  void thousandClientsLeaveNoThreadOrSocket() throws Exception {
    try (BlockCluster cluster = new BlockCluster(directory, 1)) {
      Configuration configuration = cluster.configuration();
      byte[] bytes = fresh(100);
      long filesBefore = openFiles();

      for (int i = 0; i < 1000; i++) {
        try (BlockClient client = new BlockClient(configuration, cluster::roster)) {
          assertThat(drain(client.open(client.write(bytes, Storage.SCRATCH)))).isEqualTo(bytes);
        }
      }

      // Just after the last close, a client's idle threads would still be there for ten seconds.
      await()
          .atMost(Duration.ofSeconds(5))
          .untilAsserted(
              () -> {
                assertThat(Thread.getAllStackTraces().keySet())
                    .map(Thread::getName)
                    .doesNotContain("keep-blocks");
                assertThat(openFiles()).isLessThan(filesBefore + 10);
              });
    }
  }

  @Test
  void closedClientSaysSo() throws IOException {
    BlockClient client = new BlockClient(new Configuration(), () -> null);
    client.close();

    assertThatThrownBy(() -> client.write(fresh(1), Storage.DURABLE))
        .hasMessage("The block client is closed");
  }

  private static long openFiles() {
    return ((UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
        .getOpenFileDescriptorCount();
  }

  private static <T> List<T> atOnce(List<Callable<T>> tasks) throws Exception {
    List<FutureTask<T>> running = tasks.stream().map(FutureTask::new).toList();
    running.forEach(task -> new Thread(task).start());
    List<T> results = new ArrayList<>();
    for (FutureTask<T> task : running) {
      results.add(task.get());
    }
    return results;
  }
}
