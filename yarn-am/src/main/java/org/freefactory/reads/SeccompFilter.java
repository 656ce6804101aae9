package org.freefactory.reads;

import static java.util.stream.Collectors.toMap;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.EnumSet;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.linux.Libc;
import org.freefactory.linux.SystemCall;

/**
 * Has Linux stop a thread, and all that it starts, at each system call that names a file or a
 * network address, until a listener lets the call go on. See seccomp_unotify(2).
 */
final class SeccompFilter {
  /** The calls that are reported, by number. */
  static final Map<Integer, SystemCall> REPORTED =
      EnumSet.complementOf(
              EnumSet.of(SystemCall.GETTID, SystemCall.SECCOMP, SystemCall.IO_URING_SETUP))
          .stream()
          .filter(call -> call.number() >= 0)
          .collect(toMap(SystemCall::number, call -> call));

  /** Letting a call go on needs Linux 5.5. */
  private static final int OLDEST_LINUX = 5_005;

  private static final int PR_SET_NO_NEW_PRIVS = 38;
  private static final int SET_MODE_FILTER = 1;
  private static final int FLAG_SPEC_ALLOW = 4;
  private static final int FLAG_NEW_LISTENER = 8;
  private static final int FLAG_WAIT_KILLABLE_RECV = 32;
  private static final int AT_EMPTY_PATH = 0x1000;
  private static final int SIGCHLD = 17;
  private static final int FIRST_X32_CALL = 0x40000000;

  // Classic BPF's instructions, offsets in struct seccomp_data, and a filter's verdicts.
  private static final int LOAD = 0x20;
  private static final int IF_EQUAL = 0x15;
  private static final int IF_AT_LEAST = 0x35;
  private static final int IF_ANY_BIT = 0x45;
  private static final int RETURN = 0x06;
  private static final int NUMBER = 0;
  private static final int ARCHITECTURE = 4;
  private static final int ARGUMENTS = 16;
  private static final int ALLOW = 0x7fff0000;
  private static final int NOTIFY = 0x7fc00000;
  private static final int FAIL_WITH_ENOSYS = 0x00050000 | 38;

  private static final int LINUX = linuxVersion();
  private static final ByteBuffer PROGRAM = new SeccompFilter().compile();

  private final ByteBuffer program = Libc.buffer(4096);

  private SeccompFilter() {}

  /**
   * Filters the calling thread for the rest of its life, and returns the listener's descriptor. The
   * thread must not touch a file until another one serves that.
   */
  static int install() throws IOException {
    SystemCall.requireKnownMachine();
    if (LINUX < OLDEST_LINUX) {
      throw new IOException("the node's Linux is older than 5.5");
    }
    ByteBuffer header = Libc.buffer(16);
    header.putShort(0, (short) (PROGRAM.position() / 8)).putLong(8, Libc.address(PROGRAM));
    int flags =
        FLAG_NEW_LISTENER | FLAG_SPEC_ALLOW | (LINUX >= 5_019 ? FLAG_WAIT_KILLABLE_RECV : 0);
    Libc.check("prctl", PR_SET_NO_NEW_PRIVS, 1);
    return Libc.check(SystemCall.SECCOMP, SET_MODE_FILTER, flags, header);
  }

  private static int linuxVersion() {
    Matcher version = Pattern.compile("(\\d+)\\.(\\d+)").matcher(System.getProperty("os.version"));
    return version.lookingAt()
        ? 1000 * Integer.parseInt(version.group(1)) + Integer.parseInt(version.group(2))
        : 0;
  }

  private ByteBuffer compile() {
    // Every call of a 32-bit program is reported, as one that the listener does not know.
    add(LOAD, 0, 0, ARCHITECTURE);
    add(IF_EQUAL, 1, 0, SystemCall.architecture());
    add(RETURN, 0, 0, NOTIFY);
    add(LOAD, 0, 0, NUMBER);
    add(IF_AT_LEAST, 0, 1, FIRST_X32_CALL);
    add(RETURN, 0, 0, NOTIFY);
    // A ring opens files without a call. Programs fall back to calls, as on an older Linux.
    add(IF_EQUAL, 0, 1, SystemCall.IO_URING_SETUP.number());
    add(RETURN, 0, 0, FAIL_WITH_ENOSYS);
    for (SystemCall call : REPORTED.values()) {
      switch (call) {
        // These three forms are fstat and send, on a descriptor that is open already.
        case NEWFSTATAT -> decideBy(call, 3, IF_ANY_BIT, AT_EMPTY_PATH, ALLOW);
        case STATX -> decideBy(call, 2, IF_ANY_BIT, AT_EMPTY_PATH, ALLOW);
        case SENDTO -> decideBy(call, 5, IF_EQUAL, 0, ALLOW);
        case RT_SIGACTION -> decideBy(call, 0, IF_EQUAL, SIGCHLD, NOTIFY);
        default -> {
          add(IF_EQUAL, 0, 1, call.number());
          add(RETURN, 0, 0, NOTIFY);
        }
      }
    }
    add(RETURN, 0, 0, ALLOW);
    return program;
  }

  /** Gives a call this verdict if its argument passes the comparison, and otherwise the other. */
  private void decideBy(SystemCall call, int argument, int comparison, int value, int verdict) {
    add(IF_EQUAL, 0, 4, call.number());
    add(LOAD, 0, 0, ARGUMENTS + argument * Long.BYTES);
    add(comparison, 0, 1, value);
    add(RETURN, 0, 0, verdict);
    add(RETURN, 0, 0, verdict == ALLOW ? NOTIFY : ALLOW);
  }

  private void add(int instruction, int skipIfTrue, int skipIfFalse, int operand) {
    program
        .putShort((short) instruction)
        .put((byte) skipIfTrue)
        .put((byte) skipIfFalse)
        .putInt(operand);
  }
}
