package org.freefactory.local;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * Finds the processes of a cluster's YARN containers. They outlive a NodeManager that was killed,
 * so they are known by a mark in their environment, where {@code /proc} shows it.
 */
final class Containers {
  static final String MARK = "FF_CONTAINER_OF";

  private Containers() {}

  static List<ProcessHandle> of(Home home) {
    String entry = "\0" + MARK + "=" + home.mark() + "\0";
    return ProcessHandle.allProcesses()
        .filter(process -> environment(process).contains(entry))
        // A step may have cleared the environment of its children.
        .flatMap(process -> Stream.concat(Stream.of(process), process.descendants()))
        .filter(process -> !process.equals(ProcessHandle.current()))
        .distinct()
        .toList();
  }

  private static String environment(ProcessHandle process) {
    try {
      return "\0" + Files.readString(Path.of("/proc", process.pid() + "", "environ"), ISO_8859_1);
    } catch (IOException goneOrNotOurs) {
      return "";
    }
  }
}
