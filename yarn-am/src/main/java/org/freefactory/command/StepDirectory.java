package org.freefactory.command;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.freefactory.threads.Daemons;
import org.jspecify.annotations.Nullable;

/**
 * An attempt's directory as its command sees it, under a path that is the same in every attempt and
 * on every node. Tools copy their arguments into their output, so the path is part of the result.
 *
 * <p>In a {@link MountNamespace} the path is {@code /step}. Without one it is a symbolic link that
 * is named after the step.
 */
public final class StepDirectory implements Closeable {
  private final Path real;
  private final Path visible;

  /** How {@code /proc} names the mount namespace; null if there is none. */
  private final @Nullable Path namespace;

  /** Has the command's view of the file system. */
  private final ExecutorService thread;

  private StepDirectory(Path real, Path visible, @Nullable Path namespace, ExecutorService thread) {
    this.real = real;
    this.visible = visible;
    this.namespace = namespace;
    this.thread = thread;
  }

  public static StepDirectory mounted(Path directory, MountNamespace parent)
      throws IOException, InterruptedException {
    Path real = directory.toRealPath();
    ExecutorService thread = newThread();
    try {
      Callable<Path> enter =
          () -> {
            parent.enter(real);
            return Files.readSymbolicLink(Path.of("/proc/thread-self/ns/mnt"));
          };
      return new StepDirectory(real, MountNamespace.STEP, await(thread.submit(enter)), thread);
    } catch (IOException | InterruptedException e) {
      thread.shutdown();
      throw e;
    }
  }

  /**
   * Links to the directory from {@code links/name}, or with a number added while an equal step has
   * that link.
   */
  public static synchronized StepDirectory linked(Path directory, Path links, String name)
      throws IOException {
    Path real = directory.toRealPath();
    Files.createDirectories(links, PosixFilePermissions.asFileAttribute(LocalTrees.OWNER_ONLY));
    if (!Files.getOwner(links, NOFOLLOW_LINKS).equals(Files.getOwner(real))) {
      throw new IOException(
          links + " belongs to another user. Delete it, or set ff.job.node.cache");
    }
    try (FileChannel lock =
        FileChannel.open(
            links.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      lock.lock();
      Path link = links.resolve(name);
      for (int number = 2; Files.exists(link); number++) {
        link = links.resolve(name + "-" + number);
      }
      // A worker that was killed leaves a link to nothing.
      Files.deleteIfExists(link);
      return new StepDirectory(real, Files.createSymbolicLink(link, real), null, newThread());
    }
  }

  private static ExecutorService newThread() {
    return Executors.newSingleThreadExecutor(Daemons.named("step-directory"));
  }

  /** Where the worker finds the directory. */
  Path real() {
    return real;
  }

  /** Returns the command's name for a path in the directory. */
  Path visible(String path) {
    return visible.resolve(path);
  }

  /** Returns how {@code /proc} shows a file in the directory that the command has open. */
  Path opened(String path) {
    return (namespace == null ? real : visible).resolve(path);
  }

  /** Every path that leads a command to the directory. */
  public List<Path> names() {
    return List.of(visible, real);
  }

  Optional<Path> namespace() {
    return Optional.ofNullable(namespace);
  }

  /** Shows a directory that other steps use too at a new path, where this step may change it. */
  void share(Path source, String path) throws IOException, InterruptedException {
    Path target = Files.createDirectories(real.resolve(path));
    if (namespace != null) {
      String scratch = ".overlays/" + path;
      Files.createDirectories(real.resolve(scratch).resolve("work"));
      LocalTrees.fixTimes(Files.createDirectory(real.resolve(scratch).resolve("upper")));
      if (await(submit(() -> MountNamespace.overlay(source, visible(path), visible(scratch))))) {
        return;
      }
    }
    LocalTrees.mirror(source, target);
  }

  /** Runs a task with the command's view of the file system, after any earlier one has ended. */
  <T> Future<T> submit(Callable<T> task) {
    return thread.submit(task);
  }

  /** Waits for a task, and throws what it threw. */
  static <T> T await(Future<T> task) throws IOException, InterruptedException {
    try {
      return task.get();
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
    }
  }

  @Override
  public void close() throws IOException {
    thread.shutdown();
    if (namespace == null) {
      Files.deleteIfExists(visible);
    }
  }
}
