package org.freefactory.local;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * The right to change a home's files and processes. One command has it at a time, by a file lock,
 * and gives it up before it waits for a daemon to be ready.
 */
final class Supervisor implements AutoCloseable {
  private final Home home;
  private final Processes processes;
  private final FileChannel lock;

  private Supervisor(Home home, FileChannel lock) {
    this.home = home;
    this.processes = new Processes(home);
    this.lock = lock;
  }

  /** Waits for its turn. */
  static Supervisor of(Home home) throws IOException {
    home.create();
    FileChannel lock = FileChannel.open(home.lock(), CREATE, WRITE);
    lock.lock();
    return new Supervisor(home, lock);
  }

  /**
   * Launches the needed daemons that do not run; and with the controller or ZooKeeper, all of
   * storage, since a controller reads its tree from the block servers.
   *
   * @param reshape turns the last layout into the wanted one
   * @return the daemons to wait for
   */
  List<Daemon> launch(
      UnaryOperator<Layout> reshape, Predicate<Daemon> needed, Consumer<String> notes)
      throws IOException, InterruptedException {
    Optional<Layout> last = Layout.read(home.layout());
    Layout layout = reshape.apply(last.orElse(Layout.FIRST));
    if (!last.equals(Optional.of(layout))) {
      stopForNewLayout(last, notes);
    }
    List<Daemon> running = processes.running(layout.daemons());
    List<Daemon> starting = new ArrayList<>(layout.daemons());
    starting.removeAll(running);
    boolean allStorage = starting.stream().anyMatch(Daemon::isVitalToStorage);
    starting.removeIf(daemon -> !needed.test(daemon) && !(allStorage && daemon.isDispensable()));
    if (!starting.isEmpty()) {
      notes.accept(
          running.isEmpty()
              ? "Starting the one-machine cluster in " + home.root()
              : "Starting " + String.join(", ", starting.stream().map(Daemon::name).toList()));
      launch(layout, starting, running);
    }
    return layout.daemons().stream()
        .filter(
            daemon ->
                starting.contains(daemon)
                    || (running.contains(daemon)
                        && (needed.test(daemon) || daemon.has(Role::isStorage))))
        .toList();
  }

  private void launch(Layout last, List<Daemon> starting, List<Daemon> running)
      throws IOException, InterruptedException {
    Layout layout =
        Ports.assign(last, starting.stream().flatMap(one -> one.parts().stream()).toList());
    List<Daemon> rewired = running.stream().filter(one -> one.isRewired(last, layout)).toList();
    stop(rewired);
    List<Daemon> launches =
        layout.daemons().stream()
            .filter(daemon -> starting.contains(daemon) || rewired.contains(daemon))
            .toList();
    if (running.isEmpty() || launches.stream().anyMatch(one -> one.has(Role.NODEMANAGER::equals))) {
      processes.killContainers();
    }
    if (running.isEmpty()) {
      Installation.current().copyTo(home.jars());
    }
    home.closeToOthers();
    home.link();
    layout.write(home.layout());
    KeepSite.of(home, layout).writeTo(home.conf());
    for (SiteFile site : new YarnSites(home, layout, Machine.current()).files()) {
      site.writeTo(home.conf());
    }
    for (Daemon daemon : launches) {
      processes.launch(daemon);
    }
  }

  private void stopForNewLayout(Optional<Layout> last, Consumer<String> notes)
      throws IOException, InterruptedException {
    if (!processes.all().isEmpty()) {
      if (!Containers.of(home).isEmpty()) {
        throw new IOException(
            "Cannot change the cluster's layout while jobs run. Wait for them, or run 'ff down'.");
      }
      notes.accept("Stopping the cluster, to change its layout");
    }
    stopAll(last);
  }

  /** Stops daemons, each before those that it depends on. */
  void stop(List<Daemon> daemons) throws IOException, InterruptedException {
    List<Daemon> lastFirst = new ArrayList<>(daemons);
    Collections.reverse(lastFirst);
    for (Daemon daemon : lastFirst) {
      processes.stop(daemon);
    }
  }

  /** Stops every process of this home, in good order as far as the layout is known. */
  void stopAll(Optional<Layout> layout) throws IOException, InterruptedException {
    stop(layout.map(Layout::daemons).orElse(List.of()));
    processes.stop(processes.all());
    processes.killContainers();
    home.unlink();
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
