package org.freefactory.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * A process and all that it starts, orphans and daemons included.
 *
 * <p>The processes stay in the container's process group, so that YARN counts their memory and ends
 * them if the worker is killed. They are told from others by being new, and either carrying a mark
 * in their environment or being in the session that this JVM leads, as a worker does. Without
 * {@code /proc}, only descendants are found.
 */
final class Family implements AutoCloseable {
  /** The launch script knows it too, and looks for it once the worker is gone. */
  private static final String MARK = "FF_PROCESS_FAMILY";

  private static final String SELF = Long.toString(ProcessHandle.current().pid());
  private static final AtomicLong SERIAL = new AtomicLong();
  private static final long PAUSE_NANOS = Duration.ofMillis(10).toNanos();
  private static final int MOST_KILL_ROUNDS = 200;

  private static final Set<Family> LIVING = ConcurrentHashMap.newKeySet();

  static {
    Runtime.getRuntime().addShutdownHook(new Thread(() -> LIVING.forEach(Family::kill)));
  }

  private final Newcomers newcomers = new Newcomers();
  private final String mark = SELF + "." + SERIAL.incrementAndGet() + ".";

  private final Process head;
  private volatile boolean ended;

  private Family(ProcessBuilder builder) throws IOException {
    builder.environment().put(MARK, mark);
    head = builder.start();
  }

  static Family start(ProcessBuilder builder) throws IOException {
    Family family = new Family(builder);
    LIVING.add(family);
    return family;
  }

  Process head() {
    return head;
  }

  /** Returns whether all of the processes ended within the time. */
  boolean awaitEnd(Duration patience) throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (!members().isEmpty()) {
      if (System.nanoTime() - deadline > 0) {
        return false;
      }
      Thread.sleep(10);
    }
    ended = true;
    return true;
  }

  /** The time that the living processes have computed for. */
  Duration processorTime() {
    return members().stream()
        .distinct()
        .flatMap(process -> process.info().totalCpuDuration().stream())
        .reduce(Duration.ZERO, Duration::plus);
  }

  boolean hasFileOpenIn(Path directory) {
    return members().stream()
        .map(process -> new File("/proc/" + process.pid() + "/fd").listFiles())
        .flatMap(descriptors -> descriptors == null ? Stream.empty() : Stream.of(descriptors))
        .anyMatch(descriptor -> leadsInto(descriptor.toPath(), directory));
  }

  private static boolean leadsInto(Path link, Path directory) {
    try {
      return Files.readSymbolicLink(link).startsWith(directory);
    } catch (IOException closedMeanwhile) {
      return false;
    }
  }

  /** Kills in rounds, since a process may fork while the others are being killed. */
  void kill() {
    for (int round = 0; !ended && round < MOST_KILL_ROUNDS; round++) {
      List<ProcessHandle> members = members();
      members.forEach(ProcessHandle::destroyForcibly);
      ended = members.isEmpty();
      LockSupport.parkNanos(ended ? 0 : PAUSE_NANOS);
    }
  }

  private List<ProcessHandle> members() {
    List<ProcessHandle> members = new ArrayList<>();
    if (head.isAlive()) {
      members.add(head.toHandle());
      head.descendants().forEach(members::add);
    }
    for (long pid : newcomers.after(head.pid(), this::isMember)) {
      ProcessHandle.of(pid).ifPresent(members::add);
    }
    return members;
  }

  private boolean isMember(long id) {
    File process = new File("/proc", Long.toString(id));
    if (!process.exists()) {
      return false;
    }
    try {
      // After the name, which may hold anything: state, parent, group, session.
      String stat = read(new File(process, "stat"));
      String[] fields = stat.substring(stat.lastIndexOf(')') + 1).strip().split(" ", 5);
      return fields.length == 5
          && !fields[0].equals("Z")
          && (fields[3].equals(SELF)
              || read(new File(process, "environ")).contains(MARK + "=" + mark));
    } catch (IOException goneOrSomeoneElses) {
      return false;
    }
  }

  private static String read(File file) throws IOException {
    try (InputStream in = new FileInputStream(file)) {
      return new String(in.readAllBytes(), ISO_8859_1);
    }
  }

  @Override
  public void close() {
    kill();
    LIVING.remove(this);
  }
}
