package org.freefactory.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.freefactory.linux.Libc;

/** What {@code /proc} told of a living process at one moment. */
record ProcessInfo(long pid, String name, long parent, long session, List<OpenFile> openFiles) {
  private static final long OWN_SESSION = Libc.call("getsid", 0);

  /** A descriptor, and what it leads to. */
  record OpenFile(int descriptor, Path target, boolean writable) {
    boolean isPipe() {
      return target.toString().startsWith("pipe:");
    }
  }

  /** Returns nothing for a process that has ended. */
  static Stream<ProcessInfo> of(ProcessHandle process) {
    return withoutFiles(process.pid()).stream()
        .map(
            info ->
                new ProcessInfo(
                    info.pid, info.name, info.parent, info.session, openFiles(info.pid)));
  }

  static Optional<ProcessInfo> withoutFiles(long pid) {
    try {
      String stat = read(pid, "stat");
      // After the name, which may hold anything: state, parent, group, session.
      int nameEnd = stat.lastIndexOf(')');
      String[] fields = stat.substring(nameEnd + 1).strip().split(" ", 5);
      if (fields.length < 5 || fields[0].equals("Z")) {
        return Optional.empty();
      }
      String name = stat.substring(stat.indexOf('(') + 1, nameEnd);
      return Optional.of(
          new ProcessInfo(
              pid, name, Long.parseLong(fields[1]), Long.parseLong(fields[3]), List.of()));
    } catch (IOException gone) {
      return Optional.empty();
    }
  }

  static String read(long pid, String file) throws IOException {
    try (InputStream in = new FileInputStream("/proc/" + pid + "/" + file)) {
      return new String(in.readAllBytes(), ISO_8859_1);
    }
  }

  private static List<OpenFile> openFiles(long pid) {
    File[] links = new File("/proc/" + pid + "/fd").listFiles();
    return links == null
        ? List.of()
        : Stream.of(links).flatMap(link -> openFile(link.toPath())).toList();
  }

  private static Stream<OpenFile> openFile(Path link) {
    try {
      return Stream.of(
          new OpenFile(
              Integer.parseInt(String.valueOf(link.getFileName())),
              Files.readSymbolicLink(link),
              Files.getPosixFilePermissions(link, NOFOLLOW_LINKS)
                  .contains(PosixFilePermission.OWNER_WRITE)));
    } catch (IOException closedMeanwhile) {
      return Stream.empty();
    }
  }

  boolean hasOwnSession() {
    return session != OWN_SESSION;
  }

  boolean writes(Path target) {
    return openFiles.stream().anyMatch(file -> file.writable() && file.target().equals(target));
  }

  /** Whether it has this file open, or one below this directory. */
  boolean hasOpen(Path path) {
    return openFiles.stream().anyMatch(file -> file.target().startsWith(path));
  }

  Duration processorTime() {
    return ProcessHandle.of(pid)
        .flatMap(process -> process.info().totalCpuDuration())
        .orElse(Duration.ZERO);
  }

  void kill() {
    ProcessHandle.of(pid).ifPresent(ProcessHandle::destroyForcibly);
  }
}
