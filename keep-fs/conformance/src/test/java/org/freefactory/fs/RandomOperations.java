package org.freefactory.fs;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.hadoop.fs.ContentSummary;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.XAttrSetFlag;
import org.apache.hadoop.fs.permission.AclEntry;
import org.apache.hadoop.fs.permission.FsAction;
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

  private static final List<String> RIGHTS =
      List.of(
          "setAcl",
          "modifyAcl",
          "modifyAcl",
          "removeAclEntries",
          "removeDefaultAcl",
          "removeAcl",
          "getAcl",
          "getXAttrs",
          "access",
          "chmodSticky",
          "mkdirs");
  private static final List<String> GRANTEES =
      List.of(
          "user:ann:",
          "user:bob:",
          "user:cat:",
          "group:g0:",
          "group:g1:",
          "user::",
          "group::",
          "mask::",
          "other::");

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

  private final List<String> kinds;

  RandomOperations(Random random) {
    this(random, KINDS);
  }

  private RandomOperations(Random random, List<String> kinds) {
    this.random = random;
    this.kinds = kinds;
  }

  /**
   * Draws ACLs too, and no snapshot: in one, HDFS passes over the permissions that the directory
   * has now.
   */
  static RandomOperations withRights(Random random) {
    return new RandomOperations(
        random,
        Stream.concat(KINDS.stream().filter(kind -> !kind.endsWith("Snapshot")), RIGHTS.stream())
            .toList());
  }

  Operation next(List<String> existing) {
    String kind = random.nextInt(6) == 0 ? "create" : pick(kinds);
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
    return new Operation(
        kind,
        draw.toString(),
        subject -> {
          // To open a file, HDFS tells that it is missing before it asks whether the way there is
          // open.
          if (kinds.contains("access") && List.of("read", "checksum").contains(kind)) {
            subject.files().getFileStatus(subject.path(draw.path()));
          }
          return apply(kind, draw, subject);
        });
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
    return allowed && kinds.contains("createSnapshot") && random.nextInt(10) == 0
        ? ".snapshot/s0/" + path
        : path;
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
      case "getAcl" -> on.files().getAclStatus(path);
      case "getXAttrs" -> on.attributes(path);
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
      default -> changeRights(kind, draw, on);
    }
  }

  private static void changeRights(String kind, Draw draw, Subject on) throws IOException {
    Path path = on.path(draw.path());
    switch (kind) {
      case "setAcl" ->
          on.files()
              .setAcl(
                  path,
                  acl(
                      draw,
                      draw.number() % 8 == 0 ? "" : "user::rwx,group::r-x,other::--x,",
                      true));
      case "modifyAcl" -> on.files().modifyAclEntries(path, acl(draw, "", true));
      case "removeAclEntries" -> on.files().removeAclEntries(path, acl(draw, "", false));
      case "removeDefaultAcl" -> on.files().removeDefaultAcl(path);
      case "removeAcl" -> on.files().removeAcl(path);
      case "access" -> on.files().access(path, FsAction.values()[draw.number() % 8]);
      case "chmodSticky" ->
          on.files().setPermission(path, new FsPermission((short) (draw.flag() ? 01777 : 0777)));
      default -> throw new AssertionError(kind);
    }
  }

  private static List<AclEntry> acl(Draw draw, String start, boolean withPermissions) {
    Random random = new Random(draw.number());
    String entries =
        random
            .ints(random.nextInt(1, 4), 0, GRANTEES.size())
            .distinct()
            .mapToObj(
                i ->
                    (random.nextInt(3) == 0 ? "default:" : "")
                        + GRANTEES.get(i)
                        + (withPermissions ? FsAction.values()[random.nextInt(8)].SYMBOL : ""))
            .collect(joining(","));
    return AclEntry.parseAclSpec(start + entries, withPermissions);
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
