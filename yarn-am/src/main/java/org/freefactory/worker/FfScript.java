package org.freefactory.worker;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;

/** The {@code ff} that programs have at hand: this worker's runtime, on this job's cluster. */
final class FfScript {
  private FfScript() {}

  /** Writes the script, and returns the directory to put on the PATH. */
  static Path install(Workplace workplace) throws IOException {
    Path tools = Files.createDirectories(workplace.directory().resolve("tools"));
    try (OutputStream out = Files.newOutputStream(tools.resolve("core-site.xml"))) {
      workplace.configuration().writeXml(out);
    }
    List<String> words = new ArrayList<>();
    words.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    words.addAll(List.of("-Xmx256m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"));
    ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(option -> option.matches("(-XX:SharedArchiveFile|--add|--enable|-Dsun\\.misc).*"))
        .forEach(words::add);
    words.addAll(List.of("-cp", System.getProperty("java.class.path")));
    words.add(workplace.request().getToolClass());
    words.replaceAll(FfScript::quote);
    String script =
        "#!/bin/sh\nHADOOP_CONF_DIR=%s exec %s \"$@\"\n"
            .formatted(quote(tools.toString()), String.join(" ", words));
    Files.setPosixFilePermissions(
        Files.writeString(tools.resolve("ff"), script),
        PosixFilePermissions.fromString("rwx------"));
    return tools;
  }

  private static String quote(String word) {
    return "'" + word.replace("'", "'\\''") + "'";
  }
}
