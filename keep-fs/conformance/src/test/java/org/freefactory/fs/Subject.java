package org.freefactory.fs;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LeaseRecoverable;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.ipc.RemoteException;
import org.freefactory.manifest.Md5;

/** One side of a comparison: a file system, and what it does put into words that fit both. */
record Subject(FileSystem files, FileContext context, String base, Nudge nudge) {
  static final String THROWS = "throws ";

  /** Times below this were set by an operation; later ones came from a clock. */
  static final long CHOSEN_TIMES = 1_000_000_000;

  /** Hurries along whatever the file system does in the background. */
  interface Nudge {
    void run() throws IOException;
  }

  Subject {
    try {
      files.mkdirs(new Path(base));
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  Path path(String relative) {
    return new Path(base + "/" + relative);
  }

  String attempt(RandomOperations.Operation operation) {
    try {
      return String.valueOf(operation.action().apply(this));
    } catch (IOException | RuntimeException e) {
      return THROWS + portableType(e);
    }
  }

  /** The nearest type that a program can catch without HDFS's own classes. */
  private static String portableType(Exception exception) {
    Class<?> type = exception.getClass();
    if (exception instanceof RemoteException remote) {
      try {
        type = Class.forName(remote.getClassName());
      } catch (ClassNotFoundException e) {
        throw new AssertionError(e);
      }
    }
    while (type.getName().contains(".hdfs.") || type.getName().contains("HadoopIllegal")) {
      type = type.getSuperclass();
    }
    return type.getName();
  }

  /** HDFS finishes a truncation in the background. */
  void awaitClosed(Path path) {
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> {
              nudge.run();
              return ((LeaseRecoverable) files).isFileClosed(path);
            });
  }

  String digest(Path path) throws IOException {
    try (InputStream in = files.open(path)) {
      return Md5.of(in.readAllBytes()).toString();
    }
  }

  Map<String, String> attributes(Path path) throws IOException {
    Map<String, String> attributes = new TreeMap<>();
    files.getXAttrs(path).forEach((name, value) -> attributes.put(name, Arrays.toString(value)));
    return attributes;
  }

  /** Describes the times in a snapshot that has just been made. */
  List<String> times(Path snapshot) throws IOException {
    return below(snapshot).stream()
        .map(status -> describe(status) + " " + time(status.getModificationTime()))
        .toList();
  }

  static String describe(FileStatus status) {
    // In HDFS a later change to a directory can show in the time that a snapshot has for it.
    boolean drifts = status.isDirectory() && status.getPath().toString().contains("/.snapshot/");
    return String.join(
        " ",
        status.getPath().toUri().getPath(),
        status.isDirectory() ? "directory" : "file",
        status.getLen() + "x" + status.getReplication() + "/" + status.getBlockSize(),
        status.getOwner() + ":" + status.getGroup(),
        status.getPermission().toString(),
        drifts ? "" : time(status.getModificationTime()),
        time(status.getAccessTime()));
  }

  private static String time(long millis) {
    return millis < CHOSEN_TIMES ? Long.toString(millis) : "lately";
  }

  /** Describes the whole tree, and the bytes in each of its snapshots. */
  List<String> describe() throws IOException {
    List<String> lines = new ArrayList<>();
    for (FileStatus status : below(path(""))) {
      Path path = status.getPath();
      lines.add(
          describe(status)
              + attributes(path)
              + files.getAclStatus(path)
              + status.hasAcl()
              + (status.isFile() ? digest(path) : ""));
    }
    for (FileStatus status : below(path(".snapshot"))) {
      Path path = status.getPath();
      lines.add(path.toUri().getPath() + " " + (status.isFile() ? digest(path) : ""));
    }
    return lines;
  }

  List<String> paths() throws IOException {
    return below(path("")).stream()
        .map(status -> status.getPath().toUri().getPath().substring(base.length() + 1))
        .toList();
  }

  /** HDFS sorts names as signed bytes, and keep:// by code point. No order is specified. */
  FileStatus[] list(Path directory) throws IOException {
    return Arrays.stream(files.listStatus(directory)).sorted().toArray(FileStatus[]::new);
  }

  private List<FileStatus> below(Path directory) throws IOException {
    List<FileStatus> all = new ArrayList<>();
    for (FileStatus status : list(directory)) {
      all.add(status);
      if (status.isDirectory()) {
        all.addAll(below(status.getPath()));
      }
    }
    return all;
  }
}
