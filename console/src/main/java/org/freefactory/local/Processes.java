package org.freefactory.local;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.apache.hadoop.fs.FileUtil;

/**
 * Launches, finds and ends the daemons of one home.
 *
 * <p>A daemon is known by a mark on its command line. Its pid file only says where to look first,
 * so a stale or missing file, or a pid that now belongs to someone else, misleads nobody.
 */
final class Processes {
  private static final Duration GRACE = Duration.ofSeconds(20);
  private static final Duration POLL = Duration.ofMillis(20);

  private final Home home;
  private final String mark;

  Processes(Home home) {
    this.home = home;
    this.mark = "-Dff.daemon=" + home.mark() + "/";
  }

  Optional<ProcessHandle> find(Daemon daemon) {
    String wanted = mark + daemon.name();
    return recorded(daemon)
        .filter(process -> arguments(process).contains(wanted))
        .or(() -> all().stream().filter(one -> arguments(one).contains(wanted)).findFirst());
  }

  List<Daemon> running(List<Daemon> daemons) {
    return daemons.stream().filter(daemon -> find(daemon).isPresent()).toList();
  }

  /** Returns those that are dead or still starting. */
  List<Daemon> unready(List<Daemon> daemons) {
    // In this order, since a launch removes the last ready file before there is a new process.
    return daemons.stream()
        .filter(daemon -> find(daemon).isEmpty() || !Files.exists(home.readyFile(daemon.name())))
        .toList();
  }

  /** Returns every daemon of this home, whichever layout it was started under. */
  List<ProcessHandle> all() {
    return ProcessHandle.allProcesses().filter(this::isOurs).toList();
  }

  /** Starts a daemon that outlives this command and its terminal. */
  void launch(Daemon daemon) throws IOException, InterruptedException {
    String name = daemon.name();
    Path temporary = home.temporary().resolve(name);
    FileUtil.fullyDelete(temporary.toFile());
    Files.createDirectories(temporary);
    Files.deleteIfExists(home.readyFile(name));

    List<String> command = new ArrayList<>(detached());
    command.addAll(Installation.java());
    command.add(mark + name);
    command.addAll(options(daemon));
    command.addAll(List.of(DaemonMain.class.getName(), home.root().toString(), name));
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(home.root().toFile())
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(home.output(name).toFile());
    // Whoever happens to start the cluster does not lend it their Hadoop identity or install.
    builder.environment().keySet().removeIf(variable -> variable.startsWith("HADOOP_"));
    builder.environment().put("HADOOP_CONF_DIR", home.plain().conf().toString());
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    ProcessHandle process = builder.start().toHandle();
    AtomicFile.write(home.pidFile(name), process.pid() + "\n");
    // On its way from the shell to Java, a process shows no command line for some moments.
    await(() -> !process.isAlive() || (isJava(process) && isOurs(process)));
  }

  private List<String> options(Daemon daemon) {
    Home paths = daemon.isYarn() ? home.plain() : home;
    // YARN's daemons move no data, and start sooner without the optimizing compiler.
    List<String> options =
        new ArrayList<>(
            daemon.isYarn() ? List.of("-XX:TieredStopAtLevel=1") : Installation.forRequests());
    Collections.addAll(
        options,
        "-Xmx" + daemon.heapMegabytes() + "m",
        // The console has no state to spoil, and one visitor's image must not end it for all.
        daemon.has(Role.WEB::equals)
            ? "-XX:-ExitOnOutOfMemoryError"
            : "-XX:+ExitOnOutOfMemoryError",
        GuardedSelectorProvider.JVM_OPTION,
        "-Djava.net.preferIPv4Stack=true",
        "-Djava.io.tmpdir=" + paths.temporary().resolve(daemon.name()),
        "-Dlog4j.configuration=org/freefactory/local/log4j.properties",
        "-Dff.log.file=" + home.root().relativize(home.log(daemon.name())),
        "-cp",
        paths.conf() + File.pathSeparator + paths.jars().classPath());
    return options;
  }

  /** Without {@code setsid}, as on macOS, ignoring the terminal's signals has to do. */
  private static List<String> detached() {
    return List.of(
        "/bin/sh",
        "-c",
        "command -v setsid >/dev/null && exec setsid \"$@\"; trap '' HUP INT; exec \"$@\"",
        "sh");
  }

  /** Ends a daemon if it runs, and removes its files. */
  void stop(Daemon daemon) throws IOException, InterruptedException {
    stop(find(daemon).stream().toList());
    Files.deleteIfExists(home.readyFile(daemon.name()));
    Files.deleteIfExists(home.pidFile(daemon.name()));
  }

  /** Asks daemons to end, then kills them and whatever they had started. */
  void stop(List<ProcessHandle> daemons) throws IOException, InterruptedException {
    List<ProcessHandle> all = new ArrayList<>(daemons);
    daemons.forEach(daemon -> daemon.descendants().forEach(all::add));
    daemons.forEach(ProcessHandle::destroy);
    await(() -> daemons.stream().noneMatch(Processes::runs));
    kill(all);
  }

  /** Kills what is left of YARN's containers, also what they start meanwhile. */
  void killContainers() throws IOException, InterruptedException {
    List<ProcessHandle> left = Containers.of(home);
    while (!left.isEmpty()) {
      kill(left);
      left = Containers.of(home);
    }
  }

  private static void kill(List<ProcessHandle> processes) throws IOException, InterruptedException {
    processes.forEach(ProcessHandle::destroyForcibly);
    if (!await(() -> processes.stream().noneMatch(Processes::runs))) {
      throw new IOException(
          "Cannot end the processes " + processes.stream().filter(Processes::runs).toList());
    }
  }

  private static boolean await(BooleanSupplier condition) throws InterruptedException {
    long deadline = System.nanoTime() + GRACE.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - deadline > 0) {
        return false;
      }
      Thread.sleep(POLL.toMillis());
    }
    return true;
  }

  private Optional<ProcessHandle> recorded(Daemon daemon) {
    try {
      return ProcessHandle.of(
          Long.parseLong(Files.readString(home.pidFile(daemon.name())).strip()));
    } catch (IOException | NumberFormatException missingOrDamaged) {
      return Optional.empty();
    }
  }

  private boolean isOurs(ProcessHandle process) {
    return arguments(process).stream().anyMatch(argument -> argument.startsWith(mark));
  }

  private static boolean isJava(ProcessHandle process) {
    return process.info().command().orElse("").endsWith("/java");
  }

  /** A process that has ended but was never reaped counts as alive; it has no command, though. */
  private static boolean runs(ProcessHandle process) {
    return process.isAlive() && process.info().command().isPresent();
  }

  private static List<String> arguments(ProcessHandle process) {
    return process.info().arguments().map(Arrays::asList).orElse(List.of());
  }
}
