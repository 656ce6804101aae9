package org.freefactory.reads;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.freefactory.job.Fingerprint;
import org.freefactory.job.wire.FileRead;
import org.freefactory.job.wire.ReadKind;
import org.freefactory.job.wire.ReadSet;
import org.jspecify.annotations.Nullable;

/**
 * Collects what one step's processes read outside the step's own files. Those are its directory,
 * and whatever it has created or replaced elsewhere.
 *
 * <p>A path is examined when it is first used, before the call goes on. Files are hashed at the
 * end, and one that has changed by then is recorded as unstable. Used by one thread at a time.
 */
public final class ReadRecorder {
  /**
   * The reads of a process with this variable are not recorded. It is for our own {@code ff}, when
   * that reads by key: a key always names the same bytes.
   */
  public static final String EXEMPT = "FF_READS_BY_KEY";

  /** The most paths in a step's record, and in a job's. */
  public static final int MOST_READS = 50_000;

  /** Linux follows no more links in a path. */
  private static final int MOST_LINKS = 40;

  private static final int MOST_INTERPRETERS = 5;

  /** Every JVM looks at the files of the others here. */
  private static final String JVM_COUNTERS = "/tmp/hsperfdata_";

  /** The sockets that the C library uses to look up users, and to log. */
  private static final Pattern SYSTEM_SOCKET =
      Pattern.compile(
          "(/var)?/run/(nscd|nslcd|systemd/(userdb|journal))/.*|/var/lib/sss/pipes/nss");

  private record Use(Path path, ReadKind kind) {}

  private final FileStates states;
  private final List<Path> directories;
  private final boolean honoursExemptions;
  private final Set<Path> own;

  /**
   * Own paths that would have been taken as they were, had they existed, as by {@code mkdir -p}.
   */
  private final Set<Path> createdIfAbsent = new HashSet<>();

  /** Those of them that the step has read, or looked into. */
  private final Set<Path> reliedOn = new HashSet<>();

  private final Set<Path> appended = new HashSet<>();
  private final Set<Path> unstable = new HashSet<>();
  private final Map<Use, PathStatus> seen = new HashMap<>();
  private final Map<Path, FileRead> listings = new HashMap<>();
  private String unrecorded = "";

  /**
   * Starts with nothing read.
   *
   * @param directories the step's directory, under each of its names
   * @param honoursExemptions whether to look for {@link #EXEMPT}, which slows each call
   */
  public ReadRecorder(FileStates states, List<Path> directories, boolean honoursExemptions) {
    this.states = states;
    this.directories = directories;
    this.honoursExemptions = honoursExemptions;
    own = new HashSet<>(directories);
  }

  /**
   * Notes that the record is incomplete.
   *
   * @param reason completes the sentence "A command ..."
   */
  public void unrecorded(String reason) {
    unrecorded = unrecorded.isEmpty() ? reason : unrecorded;
  }

  boolean isExempt(int thread) throws IOException {
    if (!honoursExemptions) {
      return false;
    }
    byte[] variables = Files.readAllBytes(Path.of("/proc/" + thread + "/environ"));
    return ("\0" + new String(variables, ISO_8859_1)).contains("\0" + EXEMPT + "=");
  }

  /** Notes a read of an absolute path. */
  public void read(Path given, ReadKind kind) throws IOException {
    Path path = outside(given, 0);
    if (path == null) {
      for (Path used = kind == ReadKind.STATUS ? given.getParent() : given;
          used != null && !createdIfAbsent.isEmpty();
          used = used.getParent()) {
        if (createdIfAbsent.contains(used.normalize())) {
          reliedOn.add(used.normalize());
        }
      }
      return;
    }
    if (appended.contains(path) && kind != ReadKind.STATUS) {
      unstable.add(path);
    }
    Use use = new Use(path, kind);
    if (seen.containsKey(use)) {
      return;
    }
    if (seen.size() >= MOST_READS) {
      unrecorded("read more than " + MOST_READS + " paths");
      return;
    }
    PathStatus status = PathStatus.of(path);
    if (status.type() == PathStatus.Type.SPECIAL && kind == ReadKind.CONTENT) {
      unrecorded("read the pipe or device " + path);
    } else if (kind == ReadKind.LISTING) {
      listings.put(path, states.describe(path, kind, status));
    }
    seen.put(use, status);
  }

  void executed(Path program, Path workingDirectory) throws IOException {
    read(program, ReadKind.PROGRAM);
    Path next = program;
    for (int i = 0; i < MOST_INTERPRETERS && !PathStatus.isKernel(next); i++) {
      Optional<String> interpreter = Interpreters.of(next);
      if (interpreter.isEmpty()) {
        return;
      }
      next = workingDirectory.resolve(interpreter.get());
      // The dynamic loader is no tool that a user would look for.
      boolean loader = String.valueOf(next.getFileName()).startsWith("ld-");
      read(next, loader ? ReadKind.CONTENT : ReadKind.PROGRAM);
    }
  }

  /** Notes a call that makes the path, unless it exists. */
  void created(Path given) throws IOException {
    Path path = outside(given, 0);
    if (path != null && Files.notExists(path, NOFOLLOW_LINKS) && isInWritableDirectory(path)) {
      own.add(path);
      createdIfAbsent.add(path.normalize());
    }
  }

  /** Notes a call that empties a file, or makes it. */
  void replaced(Path given) throws IOException {
    Path path = outside(given, 0);
    if (path != null
        && (Files.notExists(path, NOFOLLOW_LINKS)
            ? isInWritableDirectory(path)
            : Files.isRegularFile(path, NOFOLLOW_LINKS) && Files.isWritable(path))) {
      own.add(path);
    }
  }

  /** Notes a write that leaves earlier bytes in the file, which a later read would see. */
  void appended(Path given) throws IOException {
    Path path = outside(given, 0);
    if (path != null) {
      appended.add(path);
    }
  }

  void linked(Path source, Path target) throws IOException {
    read(source, ReadKind.CONTENT);
    created(target);
  }

  void renamed(Path source, Path target) throws IOException {
    Path path = outside(source, 0);
    if (path != null && Files.isDirectory(path, NOFOLLOW_LINKS)) {
      unstable.add(path);
    }
    read(source, ReadKind.CONTENT);
    replaced(target);
  }

  void connected(Path socket) throws IOException {
    Path path = outside(socket, 0);
    if (path != null && !SYSTEM_SOCKET.matcher(path.toString()).matches()) {
      if (Files.exists(path)) {
        unrecorded("used the socket " + path);
      }
      read(path, ReadKind.STATUS);
    }
  }

  boolean isOwn(Path path) throws IOException {
    return outside(path, 0) == null;
  }

  private static boolean isInWritableDirectory(Path path) {
    return Files.isWritable(path.resolveSibling("."));
  }

  /**
   * Follows the step's own links, and returns the path to record; null if there is none. Other
   * links stay in the path, so that it leads elsewhere when one of them does.
   */
  private @Nullable Path outside(Path path, int links) throws IOException {
    Path here = path.getRoot();
    int depthInOwn = 0;
    for (int i = 0; i < path.getNameCount(); i++) {
      String name = path.getName(i).toString();
      if (name.equals("..") && depthInOwn > 0) {
        here = requireNonNull(here.getParent());
        depthInOwn--;
      } else if (!name.equals(".")) {
        here = here.resolve(path.getName(i));
        depthInOwn += depthInOwn > 0 || own.contains(here) ? 1 : 0;
        if (depthInOwn > 0 && links < MOST_LINKS && Files.isSymbolicLink(here)) {
          Path target = here.resolveSibling(Files.readSymbolicLink(here));
          boolean last = i + 1 == path.getNameCount();
          return outside(
              last ? target : target.resolve(path.subpath(i + 1, path.getNameCount())), links + 1);
        }
      }
    }
    boolean ignored =
        depthInOwn > 0 || PathStatus.isKernel(here) || here.toString().startsWith(JVM_COUNTERS);
    return ignored ? null : here;
  }

  /** Hashes the files that were read, and returns the record. */
  public ReadSet finish() throws InterruptedIOException {
    List<FileRead> reads = new ArrayList<>(listings.values());
    for (Map.Entry<Use, PathStatus> entry : seen.entrySet()) {
      Path path = entry.getKey().path();
      ReadKind kind = entry.getKey().kind();
      PathStatus status = entry.getValue();
      if (kind == ReadKind.LISTING || isImplied(entry.getKey(), status)) {
        continue;
      }
      reads.add(
          kind == ReadKind.STATUS || isStable(path, status)
              ? states.describe(path, kind, status)
              : new FileRead(path.toString(), kind, FileStates.UNSTABLE, ""));
    }
    for (Path path : reliedOn) {
      // One that the step has removed again was temporary.
      if (Files.exists(path, NOFOLLOW_LINKS)) {
        reads.add(new FileRead(path.toString(), ReadKind.STATUS, PathStatus.ABSENT, ""));
      }
    }
    reads.sort(Comparator.comparing(FileRead::getPath).thenComparing(FileRead::getKind));
    Fingerprint id = new Fingerprint().add(unrecorded);
    reads.forEach(read -> id.add(read.getPath()).add(read.getKind()).add(read.getState()));
    return new ReadSet(id.finish(), reads, unrecorded, List.of());
  }

  /** Whether another read says as much, or the path only leads to the step's directory. */
  private boolean isImplied(Use use, PathStatus status) {
    Path path = use.path();
    return (use.kind() == ReadKind.STATUS
            && status.equals(seen.get(new Use(path, ReadKind.CONTENT))))
        || (use.kind() != ReadKind.PROGRAM
            && status.equals(seen.get(new Use(path, ReadKind.PROGRAM))))
        || directories.stream().anyMatch(directory -> directory.startsWith(path));
  }

  private boolean isStable(Path path, PathStatus before) {
    boolean madeByStep = before.type() == PathStatus.Type.ABSENT && own.contains(path);
    return madeByStep || (!unstable.contains(path) && PathStatus.of(path).equals(before));
  }
}
