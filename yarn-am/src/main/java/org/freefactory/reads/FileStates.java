package org.freefactory.reads;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.job.Fingerprint;
import org.freefactory.job.wire.FileRead;
import org.freefactory.job.wire.ReadKind;
import org.freefactory.job.wire.ReadSet;

/**
 * Describes this machine's files as a {@link FileRead} does, and compares earlier descriptions with
 * them. Digests are cached by inode, size and change time. Safe for use by several threads.
 */
public final class FileStates {
  /** The state of a file that changed while the step ran. No file ever has it. */
  static final String UNSTABLE = "unstable";

  private static final String DIGEST = "sha256:";

  /** A step may read little of a larger file, so that is known by its stamp and is not hashed. */
  private static final long MOST_HASHED = 1L << 30;

  /** File systems keep coarse times, so a second change this soon may leave the stamp as it is. */
  private static final Duration TIME_TO_SETTLE = Duration.ofSeconds(2);

  private record Digest(String stamp, String text) {}

  private final Map<Path, Digest> digests = new ConcurrentHashMap<>();

  /**
   * Names this process's view of the local files: the machine since its boot, the mount namespace
   * and the user. Empty if that cannot be told.
   */
  public static String view() {
    try {
      return new Fingerprint()
          .add(Files.readString(Path.of("/proc/sys/kernel/random/boot_id")))
          .add(Files.readSymbolicLink(Path.of("/proc/self/ns/mnt")))
          .add(Files.getAttribute(Path.of("/"), "unix:ino"))
          .add(System.getProperty("user.name"))
          .finish();
    } catch (IOException notLinux) {
      return "";
    }
  }

  /** Returns the SHA-256 of a file that was read, if it was hashed. */
  public static Optional<String> sha256(FileRead read) {
    return read.getState().startsWith(DIGEST)
        ? Optional.of(read.getState().split("[: ]", 3)[1])
        : Optional.empty();
  }

  /** Whether a regular file's content was read, and stayed the same while the step ran. */
  public static boolean isContent(FileRead read) {
    return read.getState().startsWith(DIGEST) || read.getState().startsWith("stamp:");
  }

  /**
   * Says why a result with these reads cannot be reused here, if it cannot.
   *
   * @param vouched whether the job's salt stands for whatever was not recorded
   */
  public Optional<String> objection(ReadSet set, boolean vouched) throws InterruptedIOException {
    if (!set.getUnrecorded().isEmpty() && !vouched) {
      return Optional.of("a command " + set.getUnrecorded() + ", and the job has no --salt");
    }
    List<String> changes = new ArrayList<>();
    for (FileRead read : set.getReads()) {
      change(read).filter(change -> !changes.contains(change)).ifPresent(changes::add);
      if (changes.size() > 5) {
        changes.set(5, "and more");
        break;
      }
    }
    return changes.isEmpty() ? Optional.empty() : Optional.of(String.join(", ", changes));
  }

  private Optional<String> change(FileRead read) throws InterruptedIOException {
    Path path = Path.of(read.getPath());
    PathStatus now = PathStatus.of(path);
    String before = read.getState();
    if (before.equals(UNSTABLE)) {
      return Optional.of(path + " changed while a step ran");
    }
    boolean sameStamp =
        !read.getStamp().isEmpty()
            && read.getStamp().equals(now.stamp())
            && before.endsWith(" " + now.summary());
    if (sameStamp || describe(path, read.getKind(), now).getState().equals(before)) {
      return Optional.empty();
    }
    boolean absent = now.type() == PathStatus.Type.ABSENT;
    if (absent != before.startsWith(PathStatus.ABSENT)) {
      return Optional.of(path + (absent ? " is gone" : " is new"));
    }
    return Optional.of(
        path + (read.getKind() == ReadKind.LISTING ? " has other entries" : " has changed"));
  }

  /** Describes as much of a path as a read of this kind can see. */
  FileRead describe(Path path, ReadKind kind, PathStatus status) throws InterruptedIOException {
    String state = status.summary();
    String stamp = "";
    try {
      if (status.type() == PathStatus.Type.DIRECTORY && kind == ReadKind.LISTING) {
        state = listing(path) + " " + state;
      } else if (status.type() == PathStatus.Type.FILE && kind == ReadKind.STATUS) {
        // Python looks only at the size and time of a module whose compiled form it has.
        state = status.version() + " " + state;
      } else if (status.type() == PathStatus.Type.FILE) {
        boolean settled = status.changed().plus(TIME_TO_SETTLE).isBefore(Instant.now());
        String content = content(path, status, settled);
        state = content.equals(UNSTABLE) ? UNSTABLE : content + " " + state;
        stamp = settled ? status.stamp() : "";
      }
    } catch (AccessDeniedException e) {
      state = "unreadable " + state;
    } catch (IOException | UncheckedIOException e) {
      if (Thread.currentThread().isInterrupted()) {
        throw new InterruptedIOException("Interrupted while reading " + path);
      }
      // Two failures are not the same state.
      state = "failed " + UUID.randomUUID();
    }
    return new FileRead(path.toString(), kind, state, stamp);
  }

  private String content(Path path, PathStatus status, boolean settled) throws IOException {
    Digest known = digests.get(path);
    if (known != null && known.stamp().equals(status.stamp())) {
      return known.text();
    }
    if (status.size() > MOST_HASHED) {
      return "stamp:" + status.stamp();
    }
    String text;
    try (InputStream in = new BufferedInputStream(Files.newInputStream(path), 1 << 16)) {
      text = DIGEST + DigestUtils.sha256Hex(in);
    }
    if (!PathStatus.of(path).equals(status)) {
      return UNSTABLE;
    }
    if (settled) {
      digests.put(path, new Digest(status.stamp(), text));
    }
    return text;
  }

  private static String listing(Path directory) throws IOException {
    Fingerprint names = new Fingerprint();
    try (Stream<Path> entries = Files.list(directory)) {
      // A listing tells each entry's type too, which is all that find -type looks at.
      for (Path entry : entries.sorted().toList()) {
        BasicFileAttributes type =
            Files.readAttributes(entry, BasicFileAttributes.class, NOFOLLOW_LINKS);
        names.add(entry.getFileName()).add(type.isDirectory()).add(type.isSymbolicLink());
      }
    }
    return names.finish();
  }
}
