package org.freefactory.command;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.freefactory.linux.Libc;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.threads.Daemons;

/**
 * A process with pipes for its standard streams, that inherits nothing else from this JVM.
 *
 * <p>{@link ProcessBuilder} would pass on ignored signals, close the pipes while the process's
 * children still use them, and start threads that inherit the caller's seccomp filter.
 */
final class ChildProcess {
  /** Room for any C library's posix_spawnattr_t, file actions or sigset_t. */
  private static final int STRUCT_BYTES = 512;

  private static final int SPAWN_SETSIGDEF = 4;
  private static final int SPAWN_SETSIGMASK = 8;
  private static final Path DESCRIPTORS = Path.of("/dev/fd");

  /** The shell also looks the program up on the command's own PATH. */
  private static final String ENTER =
      "cd \"$1\" && shift && unset OLDPWD && umask 022 && exec \"$@\"";

  private static final ExecutorService WAITERS =
      Executors.newCachedThreadPool(Daemons.named("command-waiter"));

  private final List<Integer> childEnds = new ArrayList<>();
  private final List<Path> pipeNames = new ArrayList<>();
  private final ByteBuffer arguments;
  private final ByteBuffer environment;
  private final CompletableFuture<Integer> pid = new CompletableFuture<>();
  private final Future<Integer> status;
  final OutputStream stdin;
  final InputStream stdout;
  final InputStream stderr;

  /** Prepares the process. The caller must have {@link #spawn} called. */
  ChildProcess(List<String> command, Map<String, String> variables, Path directory)
      throws IOException {
    List<String> words = new ArrayList<>(List.of("sh", "-c", ENTER, "ff", directory.toString()));
    words.addAll(command);
    List<String> pairs = new ArrayList<>();
    variables.forEach((name, value) -> pairs.add(name + "=" + value));
    if (Stream.concat(words.stream(), pairs.stream()).anyMatch(text -> text.contains("\0"))) {
      throw new PermanentFailureException(
          "A command's argument or variable cannot hold a zero byte");
    }
    arguments = Libc.strings(words);
    environment = Libc.strings(pairs);
    stdin = pipe(1, FileOutputStream::new);
    stdout = pipe(0, FileInputStream::new);
    stderr = pipe(0, FileInputStream::new);
    status = WAITERS.submit(this::reap);
  }

  private <T> T pipe(int ownEnd, IOFunction<File, T> open) throws IOException {
    ByteBuffer ends = Libc.buffer(2 * Integer.BYTES);
    Libc.check("pipe", ends);
    int own = ends.getInt(ownEnd * Integer.BYTES);
    childEnds.add(ends.getInt((1 - ownEnd) * Integer.BYTES));
    try {
      Path path = DESCRIPTORS.resolve(Integer.toString(own));
      pipeNames.add(Files.isSymbolicLink(path) ? Files.readSymbolicLink(path) : path);
      return open.apply(path.toFile());
    } finally {
      Libc.call("close", own);
    }
  }

  /** How {@code /proc} names the pipe of standard input (0), output (1) or error (2). */
  Path pipeName(int stream) {
    return pipeNames.get(stream);
  }

  /** Starts the process as a child of the calling thread. A failure is thrown by {@link #pid}. */
  void spawn() {
    ByteBuffer actions = Libc.buffer(STRUCT_BYTES);
    ByteBuffer attributes = Libc.buffer(STRUCT_BYTES);
    Libc.call("posix_spawn_file_actions_init", actions);
    Libc.call("posix_spawnattr_init", attributes);
    try {
      for (int stream = 0; stream < childEnds.size(); stream++) {
        Libc.call("posix_spawn_file_actions_adddup2", actions, childEnds.get(stream), stream);
      }
      closeOthers(actions);
      ByteBuffer signals = Libc.buffer(STRUCT_BYTES);
      Libc.call("posix_spawnattr_setsigmask", attributes, signals);
      // Not sigfillset, which leaves out two signals that glibc would then have ignored.
      while (signals.hasRemaining()) {
        signals.putLong(-1);
      }
      Libc.call("posix_spawnattr_setsigdefault", attributes, signals);
      Libc.call("posix_spawnattr_setflags", attributes, SPAWN_SETSIGDEF | SPAWN_SETSIGMASK);
      ByteBuffer id = Libc.buffer(Integer.BYTES);
      int errno =
          Libc.call("posix_spawn", id, "/bin/sh", actions, attributes, arguments, environment);
      if (errno != 0) {
        throw Libc.failure("Cannot start the command", errno);
      }
      pid.complete(id.getInt());
    } catch (IOException | RuntimeException | Error e) {
      pid.completeExceptionally(e);
    } finally {
      Libc.call("posix_spawn_file_actions_destroy", actions);
      Libc.call("posix_spawnattr_destroy", attributes);
      childEnds.forEach(end -> Libc.call("close", end));
    }
  }

  /** Java does not open its files with O_CLOEXEC. The first way needs glibc 2.34. */
  private void closeOthers(ByteBuffer actions) {
    String closeFrom = "posix_spawn_file_actions_addclosefrom_np";
    if (Libc.has(closeFrom)) {
      Libc.call(closeFrom, actions, childEnds.size());
    } else {
      Stream.of(requireNonNull(DESCRIPTORS.toFile().list()))
          .map(Integer::valueOf)
          .filter(open -> open >= childEnds.size())
          .forEach(open -> Libc.call("posix_spawn_file_actions_addclose", actions, open));
    }
  }

  /** Waits for {@link #spawn}, also if interrupted, since the caller has to end the process. */
  int pid() throws IOException {
    try {
      return pid.join();
    } catch (CompletionException e) {
      IOUtils.closeQuietly(stdin, stdout, stderr);
      throw new IOException(ExceptionUtils.getRootCause(e).getMessage(), e);
    }
  }

  private int reap() throws IOException {
    ByteBuffer word = Libc.buffer(Integer.BYTES);
    while (Libc.call("waitpid", pid.join(), word, 0) < 0) {
      if (Libc.errno() != Libc.EINTR) {
        throw Libc.failure("waitpid", Libc.errno());
      }
    }
    int signal = word.getInt(0) & 0x7f;
    return signal == 0 ? (word.getInt(0) >> 8) & 0xff : 128 + signal;
  }

  boolean isAlive() {
    return !status.isDone();
  }

  /** Returns the exit status as a shell gives it, unless the time is up first. */
  OptionalInt await(Duration patience) throws IOException, InterruptedException {
    try {
      return OptionalInt.of(status.get(patience.toMillis(), MILLISECONDS));
    } catch (TimeoutException e) {
      return OptionalInt.empty();
    } catch (ExecutionException e) {
      throw new IOException("Cannot wait for the command", e.getCause());
    }
  }
}
