package org.freefactory.functions;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.master.LocalJobs;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a command is given is the same in every attempt, and no other step can alter it. */
class CommandSurroundingsTest extends WithCommands {
  private static final String ALTER_SHARED =
      "cat index/i; chmod u+w index/i; echo altered >>index/i; mkdir index/new";

  @Test
  void commandHasOnlyTheFixedVariablesAndTheJobsOwn() throws Exception {
    requireRoot();
    Request.Builder request =
        exec(ONE, "env | sort")
            .setEnvironment(Map.of("PATH", "/opt/bin", "SAMPLE", "a $b", "TZ", "EAST-9"));
    assertThat(
            jobs.output(jobs.run(request))
                .get("f")
                .lines()
                .filter(line -> !line.matches("(_|SHLVL)=.*")))
        .containsExactly(
            "HOME=/step/home",
            "LC_ALL=C.UTF-8",
            "LOGNAME=ann",
            "MR_INPUT=f",
            "MR_LEVEL=1",
            "MR_OUT=/step/out",
            "MR_STATE=/step/state",
            "PATH=/opt/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
            "PWD=/step/work",
            "PYTHONDONTWRITEBYTECODE=1",
            "SAMPLE=a $b",
            "SHELL=/bin/bash",
            "TMPDIR=/step/tmp",
            "TZ=EAST-9",
            "USER=ann");
  }

  @Test
  void zoneUmaskSignalsDescriptorsAndTimesAreFixed() throws Exception {
    String script =
        """
        date -d @0 +%H%Z; umask; grep -E 'Sig(Ign|Blk)' /proc/self/status | cut -f2; echo $(ls /proc/self/fd)
        stat -L -c %Y $MR_FILE ../in index index/d index/d/i | uniq
        """;
    Request.Builder request =
        exec(ONE, script, "local", "true").setShared(shared(Map.of("d/i", "x")));
    String expected = "00UTC\n0022\n" + ("0".repeat(16) + "\n").repeat(2) + "0 1 2 3\n946684800\n";
    assertThat(jobs.output(jobs.run(request))).containsValue(expected);
    assertThat(jobs.output(runWithoutNamespace(request.setReuse(false), LocalJobs.control())))
        .containsValue(expected);
  }

  @Test
  void toolThatRepeatsItsArgumentsGivesOneKey() throws Exception {
    requireProgram("samtools");
    Request.Builder request =
        exec(
            Map.of("x.sam", "@HD\tVN:1.6\n"),
            "cd /; samtools sort -T \"$TMPDIR/t\" -o \"$MR_OUT/x.bam\" -");
    Status first = jobs.run(request.setSalt("1"));
    assertThat(jobs.output(first)).containsOnlyKeys("x.bam");
    assertThat(jobs.run(request.setSalt("2").setReuse(false)).getOutput())
        .isEqualTo(first.getOutput());
    assertThat(runWithoutNamespace(request, LocalJobs.control()).getOutput())
        .isNotNull()
        .isEqualTo(runWithoutNamespace(request.setSalt("3"), LocalJobs.control()).getOutput());
  }

  @Test
  void homeAndTemporaryDirectoryAreEachStepsOwn() throws Exception {
    String script = "find ~/ $TMPDIR/ -mindepth 1; touch ~/a $TMPDIR/b; echo clean";
    Status status =
        jobs.run(exec(Map.of("a", "", "b", ""), script), LocalJobs.control().setWorkers(1));
    assertThat(jobs.output(status).values()).containsExactly("clean\n", "clean\n");
  }

  @Test
  void linksInTheOutputLeadWhereTheyDidForTheCommand() throws Exception {
    String script =
        "echo made >x; ln -s $PWD/x $MR_OUT/a; touch index/new; ln -s $MR_WITH_INDEX $MR_OUT/b";
    assertThat(jobs.output(jobs.run(exec(ONE, script).setShared(shared(Map.of("i", "shared"))))))
        .isEqualTo(Map.of("a", "made\n", "b/i", "shared", "b/new", ""));
  }

  @Test
  void rootAltersASharedInputOnlyForItself() throws Exception {
    requireRoot();
    Request.Builder request =
        exec(Map.of("a", "", "b", "", "c", ""), ALTER_SHARED)
            .setShared(shared(Map.of("i", "first")));
    assertThat(jobs.output(jobs.run(request)).values()).containsExactly("first", "first", "first");
  }

  @Test
  void withoutANamespaceAStepThatAltersASharedInputFailsAndTheOthersDoNot() throws Exception {
    String script =
        "if [ $1 = a ]; then "
            + ALTER_SHARED
            + "; fi; grep -x first index/i; ! grep altered index/i || [ $1 = a ]";
    Request.Builder request =
        exec(Map.of("a", "", "b", ""), script).setShared(shared(Map.of("i", "first\n")));
    Status status =
        runWithoutNamespace(
            request, LocalJobs.control().setWorkers(1).setAttempts(1).setKeepGoing(true));
    assertThat(status.getFailedSteps())
        .singleElement()
        .satisfies(
            step -> {
              assertThat(step.getInput()).isEqualTo("a");
              assertThat(step.getReason())
                  .endsWith("altered a read-only file of a shared input or of the function: i");
            });
  }

  @Test
  void processThatHidesFromItsStepIsKilledAllTheSame(@TempDir Path flags) throws Exception {
    requireRoot();
    String script =
        "env -i $(command -v setsid) tail -f /dev/null </dev/null >/dev/null 2>&1 & echo $! >%s/pid"
            .formatted(flags);
    jobs.tree(jobs.run(exec(ONE, script)));
    assertThat(
            ProcessHandle.of(Long.parseLong(Files.readString(flags.resolve("pid")).strip()))
                .flatMap(process -> process.info().command()))
        .isEmpty();
  }

  private static Map<String, String> shared(Map<String, String> files) throws IOException {
    return Map.of("index", jobs.store(files).toString());
  }
}
