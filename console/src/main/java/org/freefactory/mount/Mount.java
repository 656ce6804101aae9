package org.freefactory.mount;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/** Mounts a directory, serves it, and sees to it that it is unmounted. */
public final class Mount {
  private static final Duration LAST_CLOSES = Duration.ofSeconds(10);
  private static final String INSTALL =
      "\nOn Debian or Ubuntu: apt install fuse3 libfuse2. On Red Hat: dnf install fuse fuse-libs.";

  /** What programs may do in a mount. */
  public enum Access {
    READ_WRITE,
    READ_ONLY
  }

  private final Keep keep;
  private final TreePath root;
  private final @Nullable Series series;
  private final Path directory;
  private final Consumer<String> notes;

  /**
   * Prepares a mount.
   *
   * @param directory a real path that has passed {@link #prepare}
   * @param notes gets the reasons of failures, of which programs learn only a number
   */
  public Mount(
      Keep keep, TreePath root, @Nullable Series series, Path directory, Consumer<String> notes) {
    this.keep = keep;
    this.root = root;
    this.series = series;
    this.directory = directory;
    this.notes = notes;
  }

  /** Makes the directory, or fails with what the machine lacks. */
  public static void prepare(Path directory) throws IOException {
    // Avro would unpack this library, unused, to a file that the halt on a signal leaves behind.
    System.setProperty("org.xerial.snappy.disable.bundled.libs", "true");
    if (Stream.of(System.getenv().getOrDefault("PATH", "").split(":", -1))
        .noneMatch(place -> Files.isExecutable(Path.of(place, "fusermount")))) {
      throw new IOException("FUSE is not installed: there is no fusermount on the PATH." + INSTALL);
    }
    Path device = Path.of("/dev/fuse");
    if (Files.notExists(device)) {
      throw new IOException(
          "FUSE is not at hand: /dev/fuse is missing."
              + "\nRun 'modprobe fuse' as root, or give a container --device /dev/fuse --cap-add SYS_ADMIN.");
    }
    if (!Files.isWritable(device)) {
      throw new IOException(
          "FUSE is not at hand: /dev/fuse is closed to you."
              + "\nAsk root to open it. Most systems give it the mode 666.");
    }
    String shown = Printable.of(directory);
    try {
      if (Files.notExists(directory)) {
        Files.createDirectories(directory);
      }
      try (Stream<Path> entries = Files.list(directory)) {
        if (entries.findAny().isPresent()) {
          throw new IOException("Cannot mount on " + shown + ": it is not empty");
        }
      }
    } catch (FileSystemException e) {
      if (String.valueOf(e.getReason()).contains("not connected")) {
        throw new IOException(
            "A mount on " + shown + " has died. First run: fusermount -u " + shown, e);
      }
      throw e;
    }
  }

  /** Returns when the directory has been unmounted. A signal unmounts it, and exits with 0. */
  public void run(Access access, Runnable onMounted) throws IOException {
    View view = new View(keep, root, series);
    InodeTable inodes = new InodeTable();
    OpenFiles files = new OpenFiles(keep, view, inodes);
    CountDownLatch ended = new CountDownLatch(1);
    Thread onSignal = new Thread(() -> stop(ended, files), "ff-unmount");
    try (PermitRenewer renewer = new PermitRenewer(keep, files, notes)) {
      renewer.start();
      FuseSession session = new FuseSession();
      Operations operations =
          new Operations(keep, view, inodes, files, new AttributeReadAhead(keep, System::nanoTime));
      Callbacks callbacks = new Callbacks(session, operations, directory, notes);
      // Reads come in order, so that they are seen to be a stream and fetched ahead of.
      String options = "fsname=keep,subtype=keep,big_writes,atomic_o_trunc,sync_read";
      session.serve(
          directory,
          options + (access == Access.READ_ONLY ? ",ro" : ""),
          callbacks.table(
              () -> {
                Runtime.getRuntime().addShutdownHook(onSignal);
                onMounted.run();
              }));
    } catch (UnsatisfiedLinkError e) {
      throw new IOException("FUSE is not installed: libfuse.so.2 cannot be loaded." + INSTALL, e);
    } finally {
      // An unmount drops the releases that are on their way.
      files.end(notes);
      ended.countDown();
    }
  }

  /** Programs that have a file open get a little time to close it. Then it is stored as it is. */
  private void stop(CountDownLatch ended, OpenFiles files) {
    if (ended.getCount() == 0) {
      return;
    }
    try {
      int status =
          new ProcessBuilder("fusermount", "-u", "-z", "--", directory.toString())
              .inheritIO()
              .start()
              .waitFor();
      if (!ended.await(LAST_CLOSES.toMillis(), TimeUnit.MILLISECONDS)) {
        notes.accept("Some programs still use the mount; what they have written so far is stored.");
        files.end(notes);
      }
      Runtime.getRuntime().halt(Math.min(status, 1));
    } catch (IOException | InterruptedException e) {
      notes.accept("Cannot unmount " + Printable.of(directory) + ": " + e.getMessage());
    }
  }
}
