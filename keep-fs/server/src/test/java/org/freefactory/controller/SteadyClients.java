package org.freefactory.controller;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.freefactory.blockserver.Samples;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Version;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;

/**
 * Clients that work without a break, with no retry of their own, and remember what they were told.
 * Each round writes a file, renames it, reads it, appends to a log that stays open, and moves a
 * name. An edit that was applied twice, or a success reported as a conflict, makes a round fail.
 */
final class SteadyClients implements AutoCloseable {
  private final List<Client> clients = new ArrayList<>();
  private final List<Throwable> errors = new CopyOnWriteArrayList<>();
  private final AtomicLong longestRoundNanos = new AtomicLong();
  private volatile boolean stopping;

  SteadyClients(Configuration configuration, int count) {
    for (int number = 0; number < count; number++) {
      clients.add(new Client(configuration, "/client-" + number));
    }
    clients.forEach(Thread::start);
  }

  /** Waits until every client has done whole rounds from now on, and asserts that none failed. */
  void awaitProgress() {
    for (Client client : clients) {
      int target = client.rounds + 3;
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> client.rounds >= target || !errors.isEmpty());
    }
    assertThat(errors).isEmpty();
  }

  /** Returns the longest round since the last call. */
  Duration takeLongestRound() {
    return Duration.ofNanos(longestRoundNanos.getAndSet(0));
  }

  /** Stops the clients, and asserts that the cluster holds exactly what they were told it does. */
  void stopAndVerify(Configuration configuration) throws Exception {
    close();
    assertThat(errors).isEmpty();
    try (FileSystem files = FileSystem.newInstance(configuration);
        Keep keep = Keep.connect(configuration)) {
      for (Client client : clients) {
        StringBuilder log = new StringBuilder();
        for (int round = 0; round < client.rounds; round++) {
          assertThat(read(files, client.path("done/" + round))).isEqualTo(client.text(round));
          log.append(client.text(round));
        }
        assertThat(read(files, client.path("log"))).isEqualTo(log.toString());
        assertThat(files.listStatus(client.path("done"))).hasSize(client.rounds);
        assertThat(keep.names().versions(client.name())).map(Version::key).isEqualTo(client.keys);
      }
    }
  }

  private static String read(FileSystem files, Path path) throws IOException {
    return new String(Samples.drain(files.open(path)), UTF_8);
  }

  @Override
  public void close() throws InterruptedException {
    stopping = true;
    for (Client client : clients) {
      client.join();
    }
  }

  private final class Client extends Thread {
    private final Configuration configuration;
    private final String home;
    private final List<Key> keys = new ArrayList<>();
    private volatile int rounds;

    Client(Configuration configuration, String home) {
      this.configuration = configuration;
      this.home = home;
    }

    Path path(String below) {
      return new Path(home + "/" + below);
    }

    TreePath name() {
      return TreePath.parse(home + "/name");
    }

    String text(int round) {
      return home + " " + round + "\n";
    }

    @Override
    public void run() {
      try (FileSystem files = FileSystem.newInstance(configuration);
          Keep keep = Keep.connect(configuration);
          FSDataOutputStream log = files.create(path("log"), false)) {
        files.mkdirs(path("done"));
        for (; !stopping; rounds++) {
          long start = System.nanoTime();
          round(files, keep, log);
          longestRoundNanos.accumulateAndGet(System.nanoTime() - start, Math::max);
        }
      } catch (IOException | RuntimeException | AssertionError e) {
        errors.add(e);
      }
    }

    private void round(FileSystem files, Keep keep, FSDataOutputStream log) throws IOException {
      byte[] bytes = text(rounds).getBytes(UTF_8);
      try (FSDataOutputStream out = files.create(path("draft/file"), false)) {
        out.write(bytes);
      }
      Key expected = keys.isEmpty() ? null : keys.get(keys.size() - 1);
      keys.add(keep.key(TreePath.parse(home + "/draft")));
      assertThat(keep.names().set(name(), TreePath.parse(home + "/draft"), expected))
          .isEqualTo(rounds + 1);
      assertThat(files.rename(path("draft/file"), path("done/" + rounds))).isTrue();
      assertThat(read(files, path("done/" + rounds))).isEqualTo(text(rounds));
      log.write(bytes);
      log.hsync();
    }
  }
}
