package org.freefactory.fs;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import org.apache.hadoop.fs.ContentSummary;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.XAttrSetFlag;
import org.apache.hadoop.fs.permission.FsPermission;

/** Draws operations on a few names, so that they often collide with what is there. */
final class RandomOperations {
  static final List<String> KINDS =
      List.of(
          "mkdirs",
          "mkdir",
          "create",
          "createNonRecursive",
          "append",
          "truncate",
          "concat",
          "rename",
          "renameStrictly",
          "delete",
          "chmod",
          "chown",
          "setTimes",
          "setReplication",
          "setXAttr",
          "removeXAttr",
          "createSnapshot",
          "renameSnapshot",
          "deleteSnapshot",
          "read",
          "status",
          "list",
          "glob",
          "summary",
          "checksum");

  private static final List<String> READS = List.of("read", "status", "list", "checksum");
  private static final List<String> NAMES = List.of("a", "b", "c d", "é%20#", "😀", "～");
  private static final List<String> GLOBS =
      List.of("*", "*/*", "{a,b}/?", "[a-c]*/a", "a", "a/{b,c d/a}", "[^a]", "\\a/*", "{a,z}");
  private static final long BLOCK_SIZE = 1 << 20;

  interface Action {
    Object apply(Subject subject) throws IOException;
  }

  record Operation(String kind, String arguments, Action action) {
    @Override
    public String toString() {
      return kind + " " + arguments;
    }
  }

  /** One draw of every argument that an operation may need. */
  private record Draw(
      String path, String other, boolean flag, int number, FsPermission mode, byte[] data) {}

  private final Random random;
  private String lastPath = "a";

  RandomOperations(Random random) {
    this.random = random;
  }

  Operation next(List<String> existing) {
    String kind = random.nextInt(6) == 0 ? "create" : pick(KINDS);
    byte[] data = new byte[random.nextInt(8) == 0 ? 0 : random.nextInt(3000)];
    random.nextBytes(data);
    // Staying with a path lets one operation build on another, as removing an attribute must.
    lastPath = random.nextInt(3) == 0 ? lastPath : path(existing);
    Draw draw =
        new Draw(
            perhapsInSnapshot(lastPath, kind),
            perhapsInSnapshot(path(existing), kind),
            random.nextBoolean(),
            random.nextInt(1500),
            new FsPermission((short) random.nextInt(01000)),
            data);
    return new Operation(kind, draw.toString(), subject -> apply(kind, draw, subject));
  }

  private String path(List<String> existing) {
    String path = existing.isEmpty() || random.nextInt(5) == 0 ? pick(NAMES) : pick(existing);
    while (random.nextInt(4) == 0) {
      path += "/" + pick(NAMES);
    }
    return path;
  }

  /** A write below a file in a snapshot has two faults, and HDFS reports the other one. */
  private String perhapsInSnapshot(String path, String kind) {
    boolean allowed = READS.contains(kind) || !path.contains("/");
    return allowed && random.nextInt(10) == 0 ? ".snapshot/s0/" + path : path;
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private static Object apply(String kind, Draw draw, Subject on) throws IOException {
    Path path = on.path(draw.path());
    short copies = (short) (1 + draw.number() % 3);
    return switch (kind) {
      case "mkdirs" -> on.files().mkdirs(path, draw.mode());
      case "create" ->
          write(
              on.files().create(path, draw.mode(), draw.flag(), 4096, copies, BLOCK_SIZE, null),
              draw);
      case "createNonRecursive" ->
          write(
              on.files().createNonRecursive(path, draw.flag(), 4096, copies, BLOCK_SIZE, null),
              draw);
      case "append" -> write(on.files().append(path), draw);
      case "rename" -> on.files().rename(path, on.path(draw.other()));
      case "delete" -> on.files().delete(path, draw.flag());
      case "setReplication" -> on.files().setReplication(path, copies);
      case "createSnapshot" ->
          on.times(on.files().createSnapshot(on.path(""), "s" + draw.number() % 3));
      case "read" -> on.digest(path);
      case "status" -> Subject.describe(on.files().getFileStatus(path));
      case "list" -> describe(on.list(path));
      case "glob" ->
          describe(on.files().globStatus(on.path(GLOBS.get(draw.number() % GLOBS.size()))));
      case "summary" -> summary(on, draw);
      case "checksum" -> on.files().getFileChecksum(path);
      default -> {
        change(kind, draw, on);
        yield "done";
      }
    };
  }

  private static void change(String kind, Draw draw, Subject on) throws IOException {
    Path path = on.path(draw.path());
    String attribute = "user.k" + (draw.number() % 5 == 0);
    String snapshot = "s" + draw.number() % 3;
    switch (kind) {
      case "mkdir" -> on.context().mkdir(path, draw.mode(), draw.flag());
      case "truncate" -> {
        on.files().truncate(path, draw.number());
        on.awaitClosed(path);
      }
      case "concat" -> {
        // HDFS takes only a source that is beside the target, has bytes and is in no snapshot.
        Path part = on.path(draw.path() + "+");
        try (OutputStream out = on.files().create(part, true, 4096, (short) 1, BLOCK_SIZE)) {
          out.write(draw.number());
        }
        try {
          on.files().concat(path, new Path[] {part});
        } finally {
          on.files().delete(part, false);
        }
      }
      case "renameStrictly" ->
          on.context()
              .rename(
                  path,
                  on.path(draw.other()),
                  draw.flag() ? Options.Rename.OVERWRITE : Options.Rename.NONE);
      case "chmod" -> on.files().setPermission(path, draw.mode());
      case "chown" ->
          on.files().setOwner(path, draw.flag() ? "ann" : null, "g" + draw.number() % 2);
      case "setTimes" ->
          on.files().setTimes(path, draw.flag() ? -1 : draw.number(), draw.number() + 7);
      case "setXAttr" ->
          on.files()
              .setXAttr(
                  path,
                  attribute,
                  Arrays.copyOf(draw.data(), draw.number() % 4),
                  draw.flag()
                      ? EnumSet.allOf(XAttrSetFlag.class)
                      : EnumSet.of(XAttrSetFlag.values()[draw.number() % 2]));
      case "removeXAttr" -> on.files().removeXAttr(path, attribute);
      case "renameSnapshot" ->
          on.files().renameSnapshot(on.path(""), snapshot, "s" + (draw.number() + 1) % 3);
      case "deleteSnapshot" -> on.files().deleteSnapshot(on.path(""), snapshot);
      default -> throw new AssertionError(kind);
    }
  }

  private static long write(FSDataOutputStream stream, Draw draw) throws IOException {
    try (stream) {
      int half = draw.data().length / 2;
      stream.write(draw.data(), 0, half);
      if (draw.number() % 4 == 0) {
        stream.hflush();
      }
      stream.write(draw.data(), half, draw.data().length - half);
      return stream.getPos();
    }
  }

  /** HDFS counts what only its snapshots still hold, and says how much that is. */
  private static String summary(Subject on, Draw draw) throws IOException {
    ContentSummary summary =
        on.files().getContentSummary(on.path(draw.path().replace(".snapshot/s0/", "")));
    return (summary.getFileCount() - summary.getSnapshotFileCount())
        + " files, "
        + (summary.getDirectoryCount() - summary.getSnapshotDirectoryCount())
        + " directories, "
        + (summary.getLength() - summary.getSnapshotLength());
  }

  private static Object describe(FileStatus[] statuses) {
    return statuses == null ? null : Arrays.stream(statuses).map(Subject::describe).toList();
  }
}
