package org.freefactory.reads;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import org.freefactory.job.wire.ReadKind;
import org.freefactory.linux.Libc;
import org.freefactory.linux.SystemCall;

/** Reads the arguments of a stopped system call, and tells a recorder what it is about to do. */
final class SystemCallDecoder {
  private static final int AT_FDCWD = -100;
  private static final int O_ACCMODE = 3;
  private static final int O_WRONLY = 1;
  private static final int O_CREAT = 0x40;
  private static final int O_TRUNC = 0x200;
  private static final int O_PATH = 0x200000;
  private static final int AF_UNSPEC = 0;
  private static final int AF_UNIX = 1;
  private static final int AF_NETLINK = 16;
  private static final int ESRCH = 3;
  private static final int EFAULT = 14;
  private static final long SA_RESTART = 0x10000000;
  private static final int PAGE = 4096;

  private final ReadRecorder recorder;
  private final ByteBuffer memory = Libc.buffer(PAGE);
  private final ByteBuffer local = Libc.buffer(16);
  private final ByteBuffer remote = Libc.buffer(32);
  private final long[] arguments = new long[6];
  private int thread;

  SystemCallDecoder(ReadRecorder recorder) {
    this.recorder = recorder;
  }

  /** Takes a {@code struct seccomp_notif}. What it cannot make out leaves the record incomplete. */
  void decode(ByteBuffer notification) {
    thread = notification.getInt(8);
    Arrays.setAll(arguments, i -> notification.getLong(32 + i * Long.BYTES));
    SystemCall call = SeccompFilter.REPORTED.get(notification.getInt(16));
    try {
      if (call == null || notification.getInt(20) != SystemCall.architecture()) {
        recorder.unrecorded("ran a 32-bit program");
      } else if (call == SystemCall.RT_SIGACTION) {
        restartAfterSignal(arguments[1]);
      } else if (!recorder.isExempt(thread)) {
        decode(call);
      }
    } catch (NoSuchFileException ignored) {
      // The thread is gone, or gave a bad pointer or descriptor, so the call does nothing.
    } catch (IOException | RuntimeException e) {
      recorder.unrecorded("could not be recorded (" + e.getMessage() + ")");
    }
  }

  private void decode(SystemCall call) throws IOException {
    switch (call) {
      case OPEN -> open(path(0), arguments[1]);
      case OPENAT -> open(pathAt(0), arguments[2]);
      case OPENAT2 -> open(pathAt(0), read(arguments[2], Long.BYTES).getLong());
      case CREAT -> open(path(0), O_WRONLY | O_CREAT | O_TRUNC);
      case EXECVE -> recorder.executed(path(0), descriptor(AT_FDCWD));
      case EXECVEAT -> recorder.executed(pathAt(0), descriptor(AT_FDCWD));
      case STAT, LSTAT, ACCESS, READLINK, CHDIR -> recorder.read(path(0), ReadKind.STATUS);
      case NEWFSTATAT, STATX, FACCESSAT, FACCESSAT2, READLINKAT ->
          recorder.read(pathAt(0), ReadKind.STATUS);
      case GETDENTS, GETDENTS64 -> recorder.read(descriptor((int) arguments[0]), ReadKind.LISTING);
      case MKDIR, MKNOD -> recorder.created(path(0));
      case MKDIRAT, MKNODAT -> recorder.created(pathAt(0));
      case SYMLINK -> recorder.created(path(1));
      case SYMLINKAT -> recorder.created(pathAt(1));
      case LINK -> recorder.linked(path(0), path(1));
      case LINKAT -> recorder.linked(pathAt(0), pathAt(2));
      case RENAME -> recorder.renamed(path(0), path(1));
      case RENAMEAT, RENAMEAT2 -> recorder.renamed(pathAt(0), pathAt(2));
      case BIND, CONNECT -> address(call, arguments[1], (int) arguments[2]);
      case SENDTO -> address(call, arguments[4], (int) arguments[5]);
      case SENDMSG, SENDMMSG -> {
        ByteBuffer header = read(arguments[1], Long.BYTES + Integer.BYTES);
        address(call, header.getLong(), header.getInt());
      }
      default -> recorder.unrecorded("changed its view of the file system, as a container does");
    }
  }

  /**
   * Adds SA_RESTART to a handler of SIGCHLD. A signal can interrupt a call that waits for the
   * listener, and no program expects EINTR from stat: dash would take a file for absent whenever
   * one of its background jobs ended at that moment.
   */
  private void restartAfterSignal(long action) throws IOException {
    // The kernel's struct sigaction starts with the handler, which is 0 or 1 for none, and the
    // flags.
    ByteBuffer fields = read(action, 2 * Long.BYTES);
    long flags = fields.getLong(Long.BYTES);
    if (fields.getLong(0) > 1 && (flags & SA_RESTART) == 0) {
      fields.putLong(Long.BYTES, flags | SA_RESTART);
      Libc.check("process_vm_writev", thread, local, 1, remote, 2, 0);
    }
  }

  private void open(Path path, long flags) throws IOException {
    if ((flags & O_PATH) != 0) {
      recorder.read(path, ReadKind.STATUS);
      return;
    }
    if ((flags & O_TRUNC) != 0 && ((flags & O_CREAT) != 0 || Files.exists(path))) {
      recorder.replaced(path);
    } else if ((flags & O_CREAT) != 0) {
      recorder.created(path);
    }
    if ((flags & O_ACCMODE) == O_WRONLY) {
      recorder.appended(path);
    } else {
      recorder.read(path, ReadKind.CONTENT);
    }
  }

  private void address(SystemCall call, long pointer, int length) throws IOException {
    if (pointer == 0 || length < Short.BYTES) {
      return;
    }
    ByteBuffer address = read(pointer, Math.min(length, PAGE));
    int family = address.getShort();
    if (family == AF_UNIX) {
      boolean hasFile = address.hasRemaining() && address.get(address.position()) != 0;
      if (hasFile && call == SystemCall.BIND) {
        recorder.created(resolve(AT_FDCWD, text(address)));
      } else if (hasFile) {
        recorder.connected(resolve(AT_FDCWD, text(address)));
      } else if (call != SystemCall.BIND) {
        recorder.unrecorded("used a local socket");
      }
    } else if (family != AF_UNSPEC && family != AF_NETLINK) {
      recorder.unrecorded("used the network");
    }
  }

  private Path path(int argument) throws IOException {
    return resolve(AT_FDCWD, text(read(arguments[argument], PAGE)));
  }

  /** Reads a directory's descriptor, and the path that follows it. */
  private Path pathAt(int argument) throws IOException {
    return resolve((int) arguments[argument], text(read(arguments[argument + 1], PAGE)));
  }

  private Path resolve(int directory, String path) throws IOException {
    Path resolved = path.startsWith("/") ? Path.of(path) : descriptor(directory).resolve(path);
    // A name that is not UTF-8 could not be looked up again, which matters only outside the step.
    if (resolved.toString().indexOf('\ufffd') >= 0 && !recorder.isOwn(resolved)) {
      throw new IOException("a file's name is not UTF-8");
    }
    return resolved;
  }

  private Path descriptor(int number) throws IOException {
    Path link = Path.of("/proc/" + thread + (number == AT_FDCWD ? "/cwd" : "/fd/" + number));
    Path target = Files.readSymbolicLink(link);
    return target.isAbsolute() ? target : link;
  }

  private static String text(ByteBuffer bytes) {
    int end = bytes.position();
    while (end < bytes.limit() && bytes.get(end) != 0) {
      end++;
    }
    byte[] text = new byte[end - bytes.position()];
    bytes.get(text);
    return new String(text, UTF_8);
  }

  /** Returns the caller's memory, or as much of it as is mapped. It is good until the next read. */
  private ByteBuffer read(long pointer, int length) throws IOException {
    long inFirstPage = Math.min(length, PAGE - (pointer & (PAGE - 1)));
    local.clear().putLong(Libc.address(memory)).putLong(length);
    remote.clear().putLong(pointer).putLong(inFirstPage);
    remote.putLong(pointer + inFirstPage).putLong(length - inFirstPage);
    int count = Libc.call("process_vm_readv", thread, local, 1, remote, 2, 0);
    if (count < 0) {
      int errno = Libc.errno();
      throw errno == ESRCH || errno == EFAULT
          ? new NoSuchFileException("/proc/" + thread)
          : Libc.failure("process_vm_readv", errno);
    }
    return memory.clear().limit(count);
  }
}
