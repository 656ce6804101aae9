package org.freefactory.command;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import org.freefactory.linux.Libc;
import org.freefactory.linux.SystemCall;
import org.freefactory.threads.Daemons;

/**
 * A copy of the node's file system with one more directory, {@code /step}, on which each command
 * has its own attempt's directory mounted. So no path that a command sees names its container.
 *
 * <p>A mount namespace belongs to a thread and what it starts, so the rest of the JVM is not
 * affected. Making one needs root, or the user namespace that the launch script puts a worker in.
 */
public final class MountNamespace implements Closeable {
  static final Path STEP = Path.of("/step");

  private static final int CLONE_FS = 0x200;
  private static final int CLONE_NEWNS = 0x20000;
  private static final int MS_REMOUNT_READ_ONLY = 0x21;
  private static final int MS_BIND = 0x1000;
  private static final int MS_REC = 0x4000;
  private static final int MS_UNBINDABLE = 0x20000;
  private static final int MS_SLAVE = 0x80000;
  private static final int MNT_DETACH = 2;
  private static final int O_CLOEXEC = 0x80000;
  private static final int PR_CAP_AMBIENT = 47;
  private static final int PR_CAP_AMBIENT_CLEAR_ALL = 4;

  private final int descriptor;

  private MountNamespace(int descriptor) {
    this.descriptor = descriptor;
  }

  /**
   * Makes one.
   *
   * @param directory any that only this worker uses
   * @throws IOException if this node does not allow it
   */
  public static MountNamespace create(Path directory) throws IOException, InterruptedException {
    SystemCall.requireKnownMachine();
    Path root = Files.createTempDirectory(directory, "root").toRealPath();
    FutureTask<Integer> building = new FutureTask<>(() -> build(root));
    Daemons.unstarted("mount-namespace", building).start();
    return new MountNamespace(StepDirectory.await(building));
  }

  private static int build(Path root) throws IOException {
    Libc.check("unshare", CLONE_NEWNS);
    // The node's later mounts, such as an automounter's, still arrive. None of ours goes out.
    Libc.check("mount", 0, "/", 0, MS_REC | MS_SLAVE, 0);
    Libc.check("mount", "tmpfs", root, "tmpfs", 0, "mode=755");
    Libc.check("mount", 0, root, 0, MS_UNBINDABLE, 0);
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(Path.of("/"))) {
      for (Path entry : entries) {
        Path copy = root.resolve(entry.getFileName());
        if (Files.isSymbolicLink(entry)) {
          Files.createSymbolicLink(copy, Files.readSymbolicLink(entry));
        } else {
          bind(
              entry,
              Files.isDirectory(entry) ? Files.createDirectory(copy) : Files.createFile(copy));
        }
      }
    }
    // This fails if the node has a /step of its own, which must not be hidden.
    Files.createDirectory(root.resolve(STEP.getFileName()));
    Libc.check("chdir", root);
    Libc.check(SystemCall.PIVOT_ROOT, ".", ".");
    Libc.check("umount2", ".", MNT_DETACH);
    // What a step wrote at the top would otherwise reach the next one.
    Libc.check("mount", 0, "/", 0, MS_REMOUNT_READ_ONLY, 0);
    return Libc.check("open", "/proc/thread-self/ns/mnt", O_CLOEXEC);
  }

  /**
   * Moves the calling thread, for the rest of its life, into a new copy of this namespace that has
   * the directory at {@link #STEP}.
   */
  void enter(Path directory) throws IOException {
    Libc.check("unshare", CLONE_FS);
    Libc.check("setns", descriptor, CLONE_NEWNS);
    Libc.check("unshare", CLONE_NEWNS);
    bind(directory, STEP);
    // The thread keeps the rights that the user namespace gave it, but does not pass them on.
    Libc.check("prctl", PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL);
  }

  /**
   * Shows a directory's files at the target, with all changes going to the scratch directory. The
   * caller has {@linkplain #enter entered}. Returns false if the kernel or the disk cannot do so.
   */
  static boolean overlay(Path source, Path target, Path scratch) throws IOException {
    // By way of the target, since options cannot hold every path.
    bind(source, target);
    String options =
        "lowerdir=%s,upperdir=%s/upper,workdir=%s/work,userxattr,volatile"
            .formatted(target, scratch, scratch);
    if (Libc.call("mount", "overlay", target, "overlay", 0, options) == 0) {
      return true;
    }
    Libc.check("umount2", target, MNT_DETACH);
    return false;
  }

  private static void bind(Path source, Path target) throws IOException {
    Libc.check("mount", source, target, 0, MS_BIND | MS_REC, 0);
  }

  @Override
  public void close() {
    Libc.call("close", descriptor);
  }
}
