package org.freefactory.command;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A process and all that it starts, orphans and daemons included.
 *
 * <p>The processes stay in the container's process group, so that YARN counts their memory and ends
 * them if the worker is killed. They are told from others by being new, and either being in the
 * session that this JVM leads, as a worker does, or in the step's mount namespace. Without a
 * namespace they carry a mark in their environment. Without {@code /proc}, only descendants are
 * found.
 */
final class Family implements AutoCloseable {
  /** The launch script knows it too, and looks for it once the worker is gone. */
  private static final String MARK = "FF_PROCESS_FAMILY";

  private static final long SELF = ProcessHandle.current().pid();
  private static final AtomicLong SERIAL = new AtomicLong();
  private static final long PAUSE_NANOS = Duration.ofMillis(10).toNanos();
  private static final int MOST_KILL_ROUNDS = 200;
  private static final Set<Family> LIVING = ConcurrentHashMap.newKeySet();

  static {
    Runtime.getRuntime().addShutdownHook(new Thread(() -> LIVING.forEach(Family::kill)));
  }

  private final Newcomers newcomers = new Newcomers();
  private final String mark = SELF + "." + SERIAL.incrementAndGet() + ".";
  private final Optional<Path> namespace;
  private final ChildProcess head;
  private final int headId;
  private volatile boolean ended;

  /**
   * Starts the first process, in the directory {@code work}.
   *
   * @param starter has the task that it is given run, on a thread that is fit to be the parent
   */
  Family(
      List<String> command,
      Map<String, String> variables,
      StepDirectory directory,
      Consumer<Runnable> starter)
      throws IOException {
    namespace = directory.namespace();
    Map<String, String> environment = new TreeMap<>(variables);
    if (namespace.isEmpty()) {
      environment.put(MARK, mark);
    }
    head = new ChildProcess(command, environment, directory.visible(Command.WORK));
    starter.accept(head::spawn);
    headId = head.pid();
    LIVING.add(this);
  }

  ChildProcess head() {
    return head;
  }

  boolean hasEnded() {
    // A process may fork and exit between the listing and the look at it, so it takes two.
    ended = ended || Stream.generate(this::members).limit(2).allMatch(Set::isEmpty);
    return ended;
  }

  /** Whether a process has this file open, given as {@code /proc} shows it. */
  boolean hasOpen(Path file) {
    return members().stream().flatMap(ProcessInfo::of).anyMatch(process -> process.hasOpen(file));
  }

  /** Kills in rounds, since a process may fork while the others are being killed. */
  void kill() {
    for (int round = 0; round < MOST_KILL_ROUNDS && !hasEnded(); round++) {
      members().forEach(ProcessHandle::destroyForcibly);
      LockSupport.parkNanos(PAUSE_NANOS);
    }
  }

  Set<ProcessHandle> members() {
    Set<ProcessHandle> members = new LinkedHashSet<>();
    if (head.isAlive()) {
      ProcessHandle.of(headId)
          .ifPresent(
              process -> {
                members.add(process);
                process.descendants().forEach(members::add);
              });
    }
    for (long pid : newcomers.after(headId, this::isMember)) {
      ProcessHandle.of(pid).ifPresent(members::add);
    }
    return members;
  }

  private boolean isMember(long id) {
    Optional<ProcessInfo> process =
        new File("/proc/" + id).exists() ? ProcessInfo.withoutFiles(id) : Optional.empty();
    try {
      return process.isPresent()
          && (process.get().session() == SELF
              || (namespace.isPresent()
                  ? namespace
                      .get()
                      .equals(Files.readSymbolicLink(Path.of("/proc/" + id + "/ns/mnt")))
                  : ProcessInfo.read(id, "environ").contains(MARK + "=" + mark)));
    } catch (IOException goneOrSomeoneElses) {
      return false;
    }
  }

  @Override
  public void close() {
    kill();
    LIVING.remove(this);
  }
}
