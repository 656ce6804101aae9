package org.freefactory.launch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the script beside Javas that only say which they are. */
class LaunchScriptTest {
  @TempDir private Path directory;

  @Test
  void nodeManagersOwnJavaIsPassedOverIfItIsTooOld() throws Exception {
    assertThat(launch("1.8.0_402", "17.0.9")).isEqualTo("Java 17.0.9\n");
    assertThat(launch("21", "17.0.9")).isEqualTo("Java 21\n");
  }

  @Test
  void nodeWithoutANewJavaSaysSo() throws Exception {
    assertThat(launch("11.0.2", "16")).contains("has no Java 17 or newer at /no/such/java");
  }

  private String launch(String atHome, String onPath) throws IOException, InterruptedException {
    Path script = Files.createTempDirectory(directory, "container").resolve(Staging.SCRIPT);
    try (InputStream in = Staging.class.getResourceAsStream(Staging.SCRIPT)) {
      Files.copy(in, script);
    }
    ProcessBuilder shell = new ProcessBuilder("bash", script.toString(), "master");
    shell
        .environment()
        .putAll(
            Map.of(
                "FF_JAVA", "/no/such/java",
                "JAVA_HOME", java(atHome).toString(),
                "FF_SEARCH_PATH", java(onPath).resolve("bin").toString(),
                "FF_NODE_CACHE", directory.toString(),
                "FF_RUNTIME", "runtime"));
    Process process = shell.directory(directory.toFile()).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).isOne();
    return output;
  }

  private Path java(String version) throws IOException {
    Path home = Files.createTempDirectory(directory, "java");
    Files.writeString(home.resolve("release"), "JAVA_VERSION=\"" + version + "\"\n");
    Path java = Files.createDirectory(home.resolve("bin")).resolve("java");
    Files.writeString(java, "#!/bin/sh\necho Java " + version + "\nexit 1\n");
    Files.setPosixFilePermissions(java, PosixFilePermissions.fromString("rwx------"));
    return home;
  }
}
