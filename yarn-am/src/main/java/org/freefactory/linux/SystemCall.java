package org.freefactory.linux;

import java.io.IOException;

/** The numbers of Linux's system calls, on x86-64 and on 64-bit Arm. */
public enum SystemCall {
  ACCESS(21, -1),
  BIND(49, 200),
  CHDIR(80, 49),
  CHROOT(161, 51),
  CONNECT(42, 203),
  CREAT(85, -1),
  EXECVE(59, 221),
  EXECVEAT(322, 281),
  FACCESSAT(269, 48),
  FACCESSAT2(439, 439),
  GETDENTS(78, -1),
  GETDENTS64(217, 61),
  GETTID(186, 178),
  IO_URING_SETUP(425, 425),
  LINK(86, -1),
  LINKAT(265, 37),
  LSTAT(6, -1),
  MKDIR(83, -1),
  MKDIRAT(258, 34),
  MKNOD(133, -1),
  MKNODAT(259, 33),
  MOUNT(165, 40),
  MOVE_MOUNT(429, 429),
  NEWFSTATAT(262, 79),
  OPEN(2, -1),
  OPENAT(257, 56),
  OPENAT2(437, 437),
  OPEN_BY_HANDLE_AT(304, 265),
  PIVOT_ROOT(155, 41),
  READLINK(89, -1),
  READLINKAT(267, 78),
  RENAME(82, -1),
  RENAMEAT(264, 38),
  RENAMEAT2(316, 276),
  RT_SIGACTION(13, 134),
  SECCOMP(317, 277),
  SENDMMSG(307, 269),
  SENDMSG(46, 211),
  SENDTO(44, 206),
  SETNS(308, 268),
  STAT(4, -1),
  STATX(332, 291),
  SYMLINK(88, -1),
  SYMLINKAT(266, 36);

  private static final String PROCESSOR = System.getProperty("os.arch");
  private static final boolean ARM = PROCESSOR.equals("aarch64");

  private final int x86;
  private final int arm;

  SystemCall(int x86, int arm) {
    this.x86 = x86;
    this.arm = arm;
  }

  /** Throws unless the numbers are those of this machine. */
  public static void requireKnownMachine() throws IOException {
    String system = System.getProperty("os.name");
    if (!system.equals("Linux") || !(ARM || PROCESSOR.equals("amd64"))) {
      throw new IOException("the node runs " + system + " on " + PROCESSOR);
    }
  }

  /** How seccomp names this machine's set of calls: {@code AUDIT_ARCH_...} in linux/audit.h. */
  public static int architecture() {
    return ARM ? 0xc00000b7 : 0xc000003e;
  }

  /** Negative if this processor has no such call. */
  public int number() {
    return ARM ? arm : x86;
  }
}
