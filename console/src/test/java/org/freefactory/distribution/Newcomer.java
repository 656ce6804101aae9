package org.freefactory.distribution;

import static java.nio.file.attribute.PosixFilePermissions.fromString;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.console.TestProcess;
import org.freefactory.console.jobs.Outside;

/**
 * A user who is not root, with an empty home. Their PATH has the system's programs, but of Java
 * only a JRE, and a link to {@code ff}. Closing stops their cluster.
 */
final class Newcomer implements AutoCloseable {
  /** What every JRE has. That is no compiler, no tool of the JDK, and no incubating module. */
  private static final String JRE =
      "java.se,jdk.crypto.ec,jdk.management,jdk.net,jdk.security.auth,jdk.unsupported";

  private static final Path SYSTEM_PROGRAMS = Path.of("/usr/bin");
  private static final int NOBODY = 65534;

  private final Path directory;
  private final Path home;
  private final List<Object> login = new ArrayList<>();

  Newcomer(Path directory, Path jdk, Path ff) throws IOException, InterruptedException {
    this.directory = Files.setPosixFilePermissions(directory, fromString("rwxr-xr-x"));
    home = Files.createDirectory(directory.resolve("home"));
    Path jre = directory.resolve("jre");
    new TestProcess(
            directory, Map.of(), jdk.resolve("bin/jlink"), "--add-modules", JRE, "--output", jre)
        .outcome()
        .result();

    Path programs = Files.createDirectory(directory.resolve("programs"));
    try (Stream<Path> all = Files.list(SYSTEM_PROGRAMS)) {
      for (Path program : all.filter(Files::exists).toList()) {
        String name = program.getFileName().toString();
        if (!name.matches("ff|mvn") && Files.notExists(jdk.resolve("bin").resolve(name))) {
          Files.createSymbolicLink(programs.resolve(name), program);
        }
      }
    }
    Files.createSymbolicLink(programs.resolve("java"), jre.resolve("bin/java"));
    Files.createSymbolicLink(programs.resolve("ff"), programs.relativize(ff));

    if (new UnixSystem().getUid() == 0) {
      Files.setAttribute(home, "unix:uid", NOBODY);
      login.add(Outside.installed("/usr/bin/setpriv", "util-linux"));
      login.addAll(List.of("--reuid=" + NOBODY, "--regid=" + NOBODY, "--clear-groups"));
    }
    login.addAll(List.of("env", "-i", "HOME=" + home, "PATH=" + programs));
  }

  /** Runs a shell script in the home directory. */
  Outcome types(String script) throws IOException, InterruptedException {
    Object[] command =
        Stream.concat(login.stream(), Stream.of("sh", "-ec", "cd; " + script)).toArray();
    return new TestProcess(directory, Map.of(), command).outcome();
  }

  /** Runs the job of the README, and checks what it prints. */
  void runsTheMainJob() throws IOException, InterruptedException {
    types("mkdir reads; printf abc | gzip >reads/one.gz; printf a >reads/two").result();
    Outcome job = types("ff run zhash reads --print");
    // These are the digests that RFC 1321 gives.
    assertThat(job.result().lines())
        .containsExactly(
            "900150983cd24fb0d6963f7d28e17f72  one.gz", "0cc175b9c0f1b6a831c399e269772661  two");
    assertThat(job.err()).doesNotContainIgnoringCase("warning");
  }

  /** Waits until no class-data archive is being made in the background. */
  void awaitArchive() {
    String cache = home.resolve(".cache").toString();
    await()
        .atMost(Duration.ofMinutes(3))
        .until(
            () ->
                ProcessHandle.allProcesses()
                    .noneMatch(process -> process.info().commandLine().orElse("").contains(cache)));
  }

  @Override
  public void close() throws IOException, InterruptedException {
    types("ff down").result();
    awaitArchive();
  }
}
