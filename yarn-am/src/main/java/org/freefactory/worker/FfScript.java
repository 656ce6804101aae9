package org.freefactory.worker;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.freefactory.command.Command;
import org.freefactory.reads.ReadRecorder;

/** The {@code ff} that programs have at hand: this worker's runtime, on this job's cluster. */
final class FfScript {
  /** What a container needs in order to act as the job's user. */
  private static final List<String> CREDENTIALS =
      List.of("HADOOP_USER_NAME", "HADOOP_TOKEN_FILE_LOCATION", "KRB5_CONFIG");

  /**
   * A call that only reads, and whose every operand begins with a key, is left out of the step's
   * reads. Any other uses the network, so its step is not reused.
   */
  private static final String SCRIPT =
      """
      #!/bin/bash
      by_key() {
        case $1 in
          ls | cat | diff) shift ;;
          manifest) [[ $2 == show ]] && shift 2 || return ;;
          *) return 1 ;;
        esac
        local word keys=0
        for word; do
          if [[ $word =~ ^(keep:///)?[0-9a-f]{32}\\+[0-9]+(/|$) && $word != */..* ]]; then
            keys=1
          elif [[ $word != -* ]]; then
            return 1
          fi
        done
        ((keys))
      }
      by_key "$@" && export %s=1
      HADOOP_CONF_DIR=${0%%/*} %s "$@"
      """;

  private final byte[] settings;
  private final String script;

  FfScript(Workplace workplace) throws IOException {
    ByteArrayOutputStream xml = new ByteArrayOutputStream();
    workplace.configuration().writeXml(xml);
    settings = xml.toByteArray();
    List<String> words = new ArrayList<>();
    words.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    words.addAll(List.of("-Xmx256m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"));
    // The JVM writes its warnings to standard output unless it is told otherwise.
    words.addAll(List.of("-Xlog:disable", "-Xlog:all=warning,cds*=off:stderr"));
    ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(
            option ->
                option.matches(
                    "(-XX:SharedArchiveFile|--add|--enable|-Dsun\\.misc|-Djavax?\\.(security|net)).*"))
        .forEach(words::add);
    words.addAll(List.of("-cp", System.getProperty("java.class.path")));
    words.add(workplace.request().getToolClass());
    words.replaceAll(Command::quote);
    words.add(0, "exec");
    for (String variable : CREDENTIALS) {
      Optional.ofNullable(System.getenv(variable))
          .ifPresent(value -> words.add(0, variable + "=" + Command.quote(value)));
    }
    script = SCRIPT.formatted(ReadRecorder.EXEMPT, String.join(" ", words));
  }

  /** Makes a directory to put on the PATH. */
  void install(Path tools) throws IOException {
    Files.write(Files.createDirectory(tools).resolve("core-site.xml"), settings);
    Files.setPosixFilePermissions(
        Files.writeString(tools.resolve("ff"), script),
        PosixFilePermissions.fromString("rwx------"));
  }
}
