package org.freefactory.faults;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.freefactory.faults.Client.Temper.HASTY;
import static org.freefactory.faults.Client.Temper.PATIENT;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IOUtils;
import org.freefactory.blocks.Storage;
import org.freefactory.blockserver.Samples;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;

/** Clients that work on a cluster at once, each in a thread, and the checks of what they did. */
final class Workload implements Closeable {
  /** Between a client's operations, so that a restarting server gets some of the processors. */
  private static final int PAUSE_MILLIS = 100;

  private static final Path FILES = new Path("/files");

  private final Findings findings;
  private final Keep keep;
  private final List<Client> clients = new ArrayList<>();
  private final List<Future<?>> running = new ArrayList<>();
  private final FileReader auditor;
  private final List<NameHistory> names =
      List.of(new NameHistory(TreePath.of("first")), new NameHistory(TreePath.of("second")));
  private final Samples.Twins twins = Samples.twins(50_000);
  private final ScheduledExecutorService threads = Executors.newScheduledThreadPool(7);

  Workload(Supplier<Configuration> cluster, SplittableRandom random, Findings findings)
      throws IOException {
    this.findings = findings;
    keep = Keep.connect(cluster.get());
    Map<Long, Expected> files = new ConcurrentHashMap<>();
    for (Client.Temper temper : List.of(PATIENT, HASTY)) {
      Path home = new Path(FILES, temper.name());
      clients.add(new FileWriter(cluster.get(), temper, home, files, random.split(), findings));
    }
    for (Client.Temper temper : List.of(PATIENT, PATIENT, HASTY)) {
      clients.add(new NameRacer(cluster.get(), temper, names, random.split(), findings));
    }
    auditor = new FileReader(cluster.get(), files, random.split(), findings);
    clients.add(auditor);
    clients.add(new FileReader(cluster.get(), files, random.split(), findings));
  }

  void start() throws IOException {
    store("older", twins.first());
    store("newer", twins.second());
    for (Client client : clients) {
      running.add(threads.scheduleWithFixedDelay(client::step, 0, PAUSE_MILLIS, MILLISECONDS));
    }
  }

  /** Waits until each patient client has finished so many more operations, or a promise broke. */
  void awaitProgress(int operations) {
    List<Client> patient = clients.stream().filter(Client::isPatient).toList();
    Map<Client, Long> before = new HashMap<>();
    patient.forEach(client -> before.put(client, client.successes()));
    await("progress of every patient client")
        .atMost(Duration.ofMinutes(3))
        .until(
            () ->
                !findings.isClean()
                    || before.entrySet().stream()
                        .allMatch(old -> old.getKey().successes() >= old.getValue() + operations));
  }

  void stop() {
    assertThat(running).as("clients, which only an Error ends").noneMatch(Future::isDone);
    threads.shutdown();
    await("the clients' last operations")
        .atMost(Duration.ofMinutes(3))
        .until(threads::isTerminated);
  }

  void audit() throws IOException {
    auditor.audit(FILES);
    for (NameHistory name : names) {
      name.audit(keep, findings);
    }
    readBack("older", twins.first());
    readBack("newer", twins.second());
  }

  private void store(String twin, byte[] bytes) throws IOException {
    FileContent content = keep.blocks().write(bytes, Storage.DURABLE);
    keep.graft(TreePath.of("twins", twin), Tree.EMPTY.add(NameHistory.FILE, content));
  }

  private void readBack(String twin, byte[] bytes) throws IOException {
    try (InputStream in = keep.open(TreePath.of("twins", twin, NameHistory.FILE.name()))) {
      if (!Arrays.equals(in.readAllBytes(), bytes)) {
        findings.breach(
            Findings.Breach.WRONG_BYTES, "in the " + twin + " of two files with one MD5");
      }
    }
  }

  @Override
  public void close() throws IOException {
    threads.shutdownNow();
    IOUtils.closeStreams(clients.toArray(Closeable[]::new));
    keep.close();
  }
}
