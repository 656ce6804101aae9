package org.freefactory.reads;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Map;

/**
 * What is at a path now, short of its content. Links are followed.
 *
 * @param summary the type, where links lead, and whether a file is executable
 * @param version a regular file's size and time of modification; otherwise empty
 * @param stamp differs after any change to a regular file: its inode, size and times
 * @param changed when the inode last changed
 */
record PathStatus(
    Type type, String summary, long size, String version, String stamp, Instant changed) {
  enum Type {
    ABSENT,
    FILE,
    DIRECTORY,
    /** Under {@code /proc}, {@code /sys} or {@code /dev}, by way of a link. */
    KERNEL,
    /** A pipe, socket or device. */
    SPECIAL
  }

  static final String ABSENT = "absent";

  private static final String ATTRIBUTES = "unix:mode,ino,size,lastModifiedTime,ctime";
  private static final int S_IFMT = 0xf000;
  private static final int S_IFREG = 0x8000;
  private static final int S_IFDIR = 0x4000;
  private static final int S_IFLNK = 0xa000;

  /** Whether a path is one of the kernel's own. Shared memory holds ordinary files. */
  static boolean isKernel(Path path) {
    return path.startsWith("/proc")
        || path.startsWith("/sys")
        || (path.startsWith("/dev") && !path.startsWith("/dev/shm"));
  }

  /** What this user cannot reach is absent. */
  static PathStatus of(Path path) {
    String link = "";
    try {
      Map<String, Object> attributes = Files.readAttributes(path, ATTRIBUTES, NOFOLLOW_LINKS);
      if ((mode(attributes) & S_IFMT) == S_IFLNK) {
        link = " -> " + Files.readSymbolicLink(path);
        if (isKernel(path.resolveSibling(Files.readSymbolicLink(path)).normalize())) {
          return other(Type.KERNEL, link);
        }
        attributes = Files.readAttributes(path, ATTRIBUTES);
      }
      return switch (mode(attributes) & S_IFMT) {
        case S_IFREG -> file(attributes, link);
        // Later reads name its files by the real path, so they would miss a link that has moved.
        case S_IFDIR -> other(Type.DIRECTORY, "directory " + path.toRealPath() + link);
        default -> other(Type.SPECIAL, "special" + link);
      };
    } catch (IOException e) {
      return other(Type.ABSENT, ABSENT + link);
    }
  }

  private static PathStatus file(Map<String, Object> attributes, String link) {
    long size = (Long) requireNonNull(attributes.get("size"));
    String version = size + " " + nanos(attributes, "lastModifiedTime");
    long changed = nanos(attributes, "ctime");
    return new PathStatus(
        Type.FILE,
        ((mode(attributes) & 0111) == 0 ? "file" : "executable") + link,
        size,
        version,
        attributes.get("ino") + " " + version + " " + changed,
        Instant.EPOCH.plusNanos(changed));
  }

  private static PathStatus other(Type type, String summary) {
    return new PathStatus(type, summary, 0, "", "", Instant.EPOCH);
  }

  private static int mode(Map<String, Object> attributes) {
    return (Integer) requireNonNull(attributes.get("mode"));
  }

  private static long nanos(Map<String, Object> attributes, String name) {
    return ((FileTime) requireNonNull(attributes.get(name))).to(NANOSECONDS);
  }
}
