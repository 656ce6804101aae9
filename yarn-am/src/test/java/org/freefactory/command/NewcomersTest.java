package org.freefactory.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.RepeatedTest;

/** Repeated, since only a JVM that is warm gets through within the moment for the quick look. */
class NewcomersTest {
  @RepeatedTest(5)
  void findsWhatAQuickCommandLeftBehind() throws Exception {
    Newcomers newcomers = new Newcomers();
    Process shell = new ProcessBuilder("sh", "-c", "sleep 60 >/dev/null & echo $!").start();
    long orphan = Long.parseLong(shell.inputReader().readLine());
    try {
      assertThat(newcomers.after(shell.pid(), id -> id == orphan)).containsExactly(orphan);
      assertThat(newcomers.after(shell.pid(), id -> id == ProcessHandle.current().pid())).isEmpty();
    } finally {
      ProcessHandle.of(orphan).ifPresent(ProcessHandle::destroyForcibly);
    }
  }

  @RepeatedTest(5)
  void threadIsNoProcess() throws Exception {
    Newcomers newcomers = new Newcomers();
    long first = new ProcessBuilder("true").start().pid();
    FutureTask<List<Long>> fromNewThread =
        new FutureTask<>(
            () -> {
              long own = threadId();
              return newcomers.after(first, id -> id == own);
            });
    new Thread(fromNewThread).start();

    assertThat(fromNewThread.get()).isEmpty();
  }

  private static long threadId() throws IOException {
    return Long.parseLong(Path.of("/proc/thread-self").toRealPath().getFileName().toString());
  }
}
