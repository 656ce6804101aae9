package org.freefactory.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The one-machine cluster of one home directory. Any number of processes may use it at once. */
public final class LocalCluster {
  public static final int MAX_SERVERS = 32;

  /** How long a start may take. */
  static final Duration PATIENCE = Duration.ofMinutes(5);

  /** A port that was free when it was chosen may be taken before its server listens. */
  private static final int STARTS = 3;

  private static final Duration POLL = Duration.ofMillis(25);

  private final Home home;
  private final Processes processes;
  private final Consumer<String> notes;

  private LocalCluster(Home home, Consumer<String> notes) {
    this.home = home;
    this.processes = new Processes(home);
    this.notes = notes;
  }

  /** Changes nothing yet. The notes tell the user what is being started or stopped. */
  public static LocalCluster at(Path home, Consumer<String> notes) throws IOException {
    return new LocalCluster(Home.at(home), notes);
  }

  public ConfigurationDirectory configuration() {
    return new ConfigurationDirectory(home.conf());
  }

  /** Starts storage if need be. A single block server that has died stays down. */
  public void ensureStorage() throws IOException, InterruptedException {
    ensure(Daemon::isVitalToStorage);
  }

  /** Like {@link #ensureStorage}, and starts YARN too. */
  public void ensureStorageAndYarn() throws IOException, InterruptedException {
    ensure(daemon -> daemon.isVitalToStorage() || daemon.isYarn());
  }

  private void ensure(Predicate<Daemon> needed) throws IOException, InterruptedException {
    List<Daemon> wanted = daemons().stream().filter(needed.or(Daemon::isDispensable)).toList();
    if (wanted.isEmpty() || !processes.unready(wanted).isEmpty()) {
      start(UnaryOperator.identity(), needed);
      for (Daemon dead : processes.unready(wanted)) {
        notes.accept(dead.name() + " is not running; 'ff up' starts it");
      }
    }
  }

  /** Starts every process that does not run. A null leaves that part of the layout as it was. */
  public void up(@Nullable Integer servers, @Nullable Boolean separate)
      throws IOException, InterruptedException {
    start(
        last ->
            new Layout(
                servers == null ? last.servers() : servers,
                separate == null ? last.separate() : separate,
                last.ports()),
        daemon -> true);
  }

  private void start(UnaryOperator<Layout> reshape, Predicate<Daemon> needed)
      throws IOException, InterruptedException {
    List<Daemon> awaited = List.of();
    for (int start = 1; ; start++) {
      try (Supervisor supervisor = Supervisor.of(home)) {
        awaited = supervisor.launch(reshape, needed.or(awaited::contains), notes);
      }
      Optional<String> failure = awaitReady(awaited);
      if (failure.isEmpty()) {
        return;
      }
      try (Supervisor supervisor = Supervisor.of(home)) {
        supervisor.stop(processes.unready(awaited));
      }
      if (start == STARTS || !failure.get().contains("Address already in use")) {
        throw new IOException(failure.get());
      }
    }
  }

  /** Returns why one of them will not be ready, if so. */
  private Optional<String> awaitReady(List<Daemon> daemons)
      throws IOException, InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    List<Daemon> left = processes.unready(daemons);
    while (!left.isEmpty()) {
      for (Daemon daemon : left) {
        if (processes.find(daemon).isEmpty()) {
          return Optional.of(failure(daemon, "stopped while it was starting"));
        }
      }
      if (System.nanoTime() - deadline > 0) {
        return Optional.of(
            failure(left.get(0), "was not ready after " + PATIENCE.toMinutes() + " minutes"));
      }
      Thread.sleep(POLL.toMillis());
      left = processes.unready(left);
    }
    return Optional.empty();
  }

  private String failure(Daemon daemon, String what) throws IOException {
    String output = new String(Files.readAllBytes(home.output(daemon.name())), UTF_8);
    return "Cannot start the one-machine cluster: its process '%s' %s\n%sIts log is %s"
        .formatted(daemon.name(), what, output.indent(2), home.log(daemon.name()));
  }

  /** Stops every process and container, and tells whether there was any. The data stays. */
  public boolean down() throws IOException, InterruptedException {
    boolean ran = !processes.all().isEmpty() || !Containers.of(home).isEmpty();
    if (ran || Files.exists(home.lock())) {
      try (Supervisor supervisor = Supervisor.of(home)) {
        supervisor.stopAll(layoutIfReadable());
      }
    } else {
      home.unlink();
    }
    return ran;
  }

  private Optional<Layout> layoutIfReadable() {
    try {
      return Layout.read(home.layout());
    } catch (IOException e) {
      notes.accept(String.valueOf(e.getMessage()));
      return Optional.empty();
    }
  }

  /** Looks at the processes, and starts none. */
  public State state() throws IOException {
    Map<String, Long> pids = new LinkedHashMap<>();
    Map<String, Boolean> servers = new LinkedHashMap<>();
    List<Role> down = new ArrayList<>();
    for (Daemon daemon : daemons()) {
      processes.find(daemon).ifPresent(process -> pids.put(daemon.name(), process.pid()));
      boolean ready = processes.unready(List.of(daemon)).isEmpty();
      for (Part part : daemon.parts()) {
        if (part.role() == Role.KEEP) {
          servers.put(part.name(), ready);
        } else if (!ready) {
          down.add(part.role());
        }
      }
    }
    boolean exists = !servers.isEmpty();
    return new State(
        pids,
        servers,
        exists && down.stream().noneMatch(Role::isStorage),
        exists && down.stream().noneMatch(Role::isYarn),
        exists && !down.contains(Role.WEB));
  }

  /** Tells whether the cluster still runs an earlier build than this command's. */
  public boolean isOutdated() throws IOException {
    return !processes.all().isEmpty() && !Installation.current().isSameBuild(home.jars());
  }

  private List<Daemon> daemons() throws IOException {
    return Layout.read(home.layout()).map(Layout::daemons).orElse(List.of());
  }

  /**
   * What runs.
   *
   * @param pids of the processes that run, by name
   * @param servers whether each block server of the layout is up, by id
   * @param controller whether it and ZooKeeper are up
   */
  public record State(
      Map<String, Long> pids,
      Map<String, Boolean> servers,
      boolean controller,
      boolean yarn,
      boolean web) {}
}
