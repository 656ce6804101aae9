package org.freefactory.reads;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.freefactory.linux.Libc;
import org.freefactory.linux.SystemCall;
import org.freefactory.threads.Daemons;
import org.jspecify.annotations.Nullable;

/**
 * Starts a process under a {@link SeccompFilter}, and reports its calls to a recorder.
 *
 * <p>One thread calls {@link #start} and then {@link #serve}. It must see the file system as the
 * process does. Any thread may call {@link #stop}.
 */
public final class SeccompListener {
  private static final long IOCTL_RECEIVE = 0xc0502100L;
  private static final long IOCTL_SEND = 0xc0182101L;
  private static final long IOCTL_SET_FLAGS = 0x40082104L;
  private static final int FLAG_SYNC_WAKE_UP = 1;
  private static final int FLAG_CONTINUE = 1;
  private static final int EFD_CLOEXEC = 0x80000;
  private static final short POLLIN = 1;
  private static final byte[] BLANK_NOTIFICATION = new byte[80];

  private record Installed(int listener, int thread) {}

  private final ReadRecorder recorder;
  private @Nullable Installed installed;

  /** An eventfd that ends {@link #serve}, or -1. Guarded by {@code this}, as is the flag. */
  private int stopEvent = -1;

  private boolean stopped;

  public SeccompListener(ReadRecorder recorder) {
    this.recorder = recorder;
  }

  /**
   * Has a new thread install the filter, run the task, and end. If the filter cannot be installed,
   * the recorder is told so and the task runs without it.
   */
  public void start(Runnable spawn) {
    CompletableFuture<Installed> filter = new CompletableFuture<>();
    Runnable filtered =
        () -> {
          try {
            SystemCall.requireKnownMachine();
            int thread = Libc.check(SystemCall.GETTID);
            filter.complete(new Installed(SeccompFilter.install(), thread));
          } catch (IOException | RuntimeException | Error e) {
            filter.completeExceptionally(e);
          }
          spawn.run();
        };
    Daemons.unstarted("command-spawner", filtered).start();
    try {
      installed = filter.join();
    } catch (CompletionException e) {
      recorder.unrecorded(
          "could not be recorded (" + ExceptionUtils.getRootCause(e).getMessage() + ")");
    }
  }

  /** Answers the filter until it is stopped. After that, every call that it reports fails. */
  public void serve() throws IOException {
    if (installed == null) {
      return;
    }
    try {
      synchronized (this) {
        stopEvent = Libc.check("eventfd", stopped ? 1 : 0, EFD_CLOEXEC);
      }
      // From Linux 6.6, this hands the processor straight over, in both directions.
      Libc.call("ioctl", installed.listener(), IOCTL_SET_FLAGS, FLAG_SYNC_WAKE_UP);
      answerAll(installed.listener(), installed.thread());
    } finally {
      Libc.call("close", installed.listener());
      synchronized (this) {
        Libc.call("close", stopEvent);
        stopEvent = -1;
      }
    }
  }

  private void answerAll(int listener, int spawner) throws IOException {
    SystemCallDecoder decoder = new SystemCallDecoder(recorder);
    ByteBuffer notification = Libc.buffer(BLANK_NOTIFICATION.length);
    ByteBuffer response = Libc.buffer(24).putInt(20, FLAG_CONTINUE);
    ByteBuffer events = Libc.buffer(16);
    events.putInt(0, listener).putShort(4, POLLIN).putInt(8, stopEvent).putShort(12, POLLIN);
    while (true) {
      if (Libc.call("poll", events, 2, -1) < 0) {
        if (Libc.errno() != Libc.EINTR) {
          throw Libc.failure("poll", Libc.errno());
        }
      } else if (events.getShort(14) != 0 || isHungUp(events)) {
        return;
      } else if ((events.getShort(6) & POLLIN) != 0
          && Libc.call("ioctl", listener, IOCTL_RECEIVE, notification.put(0, BLANK_NOTIFICATION))
              == 0) {
        if (notification.getInt(8) != spawner) {
          decoder.decode(notification);
        }
        // This fails only if the caller has been killed or interrupted.
        Libc.call("ioctl", listener, IOCTL_SEND, response.putLong(0, notification.getLong(0)));
      }
    }
  }

  /** POLLHUP: no process has the filter any more. */
  private static boolean isHungUp(ByteBuffer events) {
    return (events.getShort(6) & 0x10) != 0;
  }

  public synchronized void stop() {
    stopped = true;
    if (stopEvent >= 0) {
      Libc.call("eventfd_write", stopEvent, 1);
    }
  }
}
