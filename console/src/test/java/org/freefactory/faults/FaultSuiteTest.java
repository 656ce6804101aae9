package org.freefactory.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** A failed run leaves its directory, with the servers' logs and volumes. */
@Tag("slow")
class FaultSuiteTest {
  private static final long SEED = Long.getLong("faults.seed", 1);

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path directory;

  /** Each of a run's waits has a limit of its own. */
  @Test
  @Timeout(value = 7, unit = TimeUnit.DAYS)
  void noPromiseIsBroken() throws Exception {
    Duration length = Duration.ofSeconds(Long.getLong("faults.seconds", 0));
    FaultRun run = new FaultRun(SEED, length, List.of(Fault.values()));

    Findings findings = run.in(directory);

    System.out.println(run + "\n" + findings);
    assertThat(findings.isClean()).as("%s in %s%n%s", run, directory, findings).isTrue();
    assertThat(
            List.of(
                "files read back at the end",
                "versions read back at the end",
                "renames",
                "compare-and-sets lost",
                "files spoiled on disk"))
        .allSatisfy(what -> assertThat(findings.total(what)).as(what).isPositive());
  }

  @Test
  @Timeout(value = 5, unit = TimeUnit.MINUTES)
  void suiteFailsWithoutTheChecksumCheck() throws Exception {
    assertThat(failureOf(Mutant.WITHOUT_CHECKSUM_CHECK, Fault.FLIP_BYTES, 120))
        .contains(Findings.Breach.WRONG_BYTES.name());
  }

  @Test
  @Timeout(value = 5, unit = TimeUnit.MINUTES)
  void suiteFailsWithoutTheVersionCheck() throws Exception {
    assertThat(failureOf(Mutant.WITHOUT_VERSION_CHECK, Fault.FILL_VOLUME, 0))
        .contains(Findings.Breach.NOT_LINEARIZABLE.name());
  }

  /** Runs the suite in a JVM whose class path, which its servers inherit, has the mutant first. */
  private String failureOf(Mutant mutant, Fault fault, int seconds) throws Exception {
    Path output = directory.resolve("output");
    Process run =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                mutant.classPath(directory.resolve("mutant")),
                FaultRun.class.getName(),
                directory.resolve("cluster").toString(),
                Long.toString(SEED),
                Integer.toString(seconds),
                fault.name())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      int code = run.waitFor();
      String findings = Files.readString(output);
      assertThat(code).as(findings).isEqualTo(1);
      return findings;
    } finally {
      run.destroyForcibly();
    }
  }
}
