package org.freefactory.functions;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.master.LocalJobs;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A command's output is whole, or its job fails. */
class CommandOutputTest extends WithCommands {
  private static final Map<String, String> TWO = Map.of("a", "1\n2\n", "b", "3\n");

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      textBlock =
          """
          zcat >plain; wc -l <plain            @ exit status 1
          f() { false; echo on; }; f           @ exit status 1
          zcat >x & true & sleep 0.2; wait   @ exit status 1
          cat <(yes | head -1; false)          @ exit status 1 in a subshell, at or before 'false'
          trap 'echo failed $? >&2' ERR; echo "$(zcat)" @ exit status 1 in a subshell
          trap 'exit 3' ERR; cat <(zcat)       @ exit status 1 in a subshell
          trap 'exit $(($? + 1))' ERR; false   @ exit status 2
          die() { exit 4; }; echo "n=$(die)"   @ exit status 4 in a subshell, at or before 'exit'
          cat <(zcat || exit 5)                @ exit status 5
          touch $MR_OUT/f; echo done           @ the command made $MR_OUT/f and also printed
          trap 'true; exit' EXIT; (exit 6); echo on @ exit status 6
          trap 'true; exit' EXIT; false; echo on @ exit status 1
          sh -c 'exit 7' || exit               @ exit status 7
          x=$(false; echo on)                  @ exit status 1
          echo "lines: $(zcat | wc -l)"        @ exit status 1 in a subshell, at or before 'wc -l'
          wc -l <(zcat /dev/stdin)             @ exit status 1 in a subshell, at or before 'zcat /dev/stdin'
          tee >(cat; sh -c 'exit 65')       @ exit status 65
          tee >(sleep 0.2; zcat >$MR_OUT/x)    @ exit status 1 in a subshell, at or before 'zcat
          """)
  void scriptFailsWithItsFirstFailedCommand(String script, String reason) throws Exception {
    assertThat(failure(script)).startsWith(reason);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "false || echo ok",
        "if x=$(false); then echo no; else echo ok; fi",
        "x=$(grep none /dev/null) || x=ok; echo $x",
        "head -1 <(yes ok)",
        "set +e; x=$(false); false; echo ok",
        "set +o pipefail; false | echo ok",
        "(exit 3) || echo ok",
        "x=$(exit 3) || x=ok; (exit 0); echo $x; true; exit",
        "trap 'echo ok' EXIT; trap - ERR",
        "tail -1 <(yes | head -1; echo ok)",
        "sleep 9 & kill $!; true | true & wait; echo ok",
        "false & wait $! || true; (true & wait); wait; echo ok",
        "set -u; if cat <(false); then wait; fi; echo ok",
        "#!/bin/bash\necho ok"
      })
  void failureThatTheScriptHandlesIsNone(String script) throws Exception {
    assertThat(printed(script)).isEqualTo("ok\n");
  }

  @Test
  void standardOutputIsAPipe() throws Exception {
    assertThat(
            printed(
                "echo head; dd of=/dev/stdout status=none; echo end >/dev/stdout; (sleep 0.3; echo late) &"))
        .isEqualTo("head\ntext\nend\nlate\n");
  }

  @Test
  void backgroundProcessGetsAllOfTheInput() throws Exception {
    Status status =
        jobs.run(exec(Map.of("f", new byte[1 << 20]), "exec 3<&0; (sleep 0.2; wc -c <&3) &"));
    assertThat(jobs.output(status)).containsValue((1 << 20) + "\n");
  }

  /** They run side by side, since each takes as long as a background process is waited for. */
  @Test
  void idleConsumerIsWaitedForAndAnotherProcessIsNotKilledInSilence() throws Exception {
    Future<String> other =
        LocalJobs.inBackground(() -> failure("(sleep 60; echo late >$MR_OUT/x) >/dev/null &"));
    Future<String> writing =
        LocalJobs.inBackground(() -> failure("{ echo half; sleep 900; } >$MR_OUT/x &"));
    Status status =
        jobs.run(exec(ONE, "tee >(cat >held; sleep 11; wc -l <held >$MR_OUT/count) >/dev/null"));
    assertThat(jobs.output(status)).containsExactly(entry("count", "1\n"));
    assertThat(List.of(other.get(), writing.get()))
        .allMatch(reason -> reason.contains("a background process was still at work"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"seq 2000000 || true", "seq 2000000 >$MR_OUT/x || true"})
  void fullDiskFailsTheStep(String script, @TempDir Path disk) throws Exception {
    requireRoot();
    assertThat(
            new ProcessBuilder("mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk.toString())
                .start()
                .waitFor())
        .isZero();
    try {
      JobRecord job = jobs.create(exec(ONE, script), LocalJobs.control().setAttempts(1));
      assertThat(jobs.run(job, jobs.configuration(), disk).getFailedSteps().get(0).getReason())
          .contains("No space left");
    } finally {
      new ProcessBuilder("umount", "-l", disk.toString()).start().waitFor();
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      textBlock =
          """
          cat >$MR_OUT/x                                       @ file    @ x
          head -c 2000000 /dev/zero >$MR_OUT/x                 @ file    @ x
          if [ $1 = a ]; then cat >$MR_OUT/b; else cat; fi     @ file    @ b
          cat >$MR_OUT/x                                       @ segment @ x
          """)
  void pathThatTwoStepsWriteFailsTheJob(String script, String each, String path) throws Exception {
    Status status = jobs.run(exec(TWO, script, "each", each));
    assertThat(status.getOutput()).isNull();
    assertThat(status.getPermanent()).isTrue();
    assertThat(status.getProblem())
        .contains(path + " is written by both step", "('a')", "('b')", "--join");
  }

  @Test
  void segmentsOfOneFileAreJoinedAndOthersOnRequest() throws Exception {
    assertThat(
            jobs.output(
                jobs.run(
                    exec(TWO, "cat >$MR_OUT/$1.out", "each", "segment", "segment_bytes", "2"))))
        .isEqualTo(Map.of("a.out", "1\n2\n", "b.out", "3\n"));
    assertThat(jobs.output(jobs.run(exec(TWO, "cat >$MR_OUT/all").setJoin(true))))
        .containsExactly(entry("all", "1\n2\n3\n"));
  }

  @Test
  void namedOutputKeepsExecutableBitsAlsoOfAReusedStep() throws Exception {
    Request.Builder request = exec(ONE, "cd $MR_OUT; touch plain tool; chmod +x tool");
    for (String name : List.of("/user/ann/first", "/user/ann/second")) {
      jobs.tree(jobs.run(request.setOutputName(name)));
      assertThat(jobs.keep().status(jobs.keep().resolve(name + "/tool")).mode()).isEqualTo(0755);
      assertThat(jobs.keep().status(jobs.keep().resolve(name + "/plain")).mode()).isEqualTo(0644);
    }
  }

  @Test
  void newVersionChangesOnlyTheExecuteBitsOfAMode() throws Exception {
    Keep keep = jobs.keep();
    TreePath name = TreePath.parse("/user/ann/tools");
    TreePath tool = TreePath.of("tool");
    AttributedTree closed =
        new AttributedTree(
            Tree.EMPTY.add(tool, FileContent.EMPTY),
            Map.of(tool, new FileAttributes(0640, Instant.EPOCH)));
    keep.names().put(name, closed, null);

    List<Integer> modes = new ArrayList<>();
    for (String change : List.of("+x", "-x")) {
      jobs.tree(
          jobs.run(
              exec(ONE, "cd $MR_OUT; echo a >tool; chmod " + change + " tool")
                  .setOutputName(KeepPaths.absolute(name))
                  .setOutputNameWas(keep.key(name).toString())));
      modes.add(keep.status(name.resolve(tool)).mode());
    }
    assertThat(modes).containsExactly(0750, 0640);
  }

  @ParameterizedTest
  @CsvSource({"false, 1", "true, 2"})
  void slowCommandGetsASecondAttemptOnlyOnRequest(boolean backups, int starts, @TempDir Path marks)
      throws Exception {
    Configuration hasty = jobs.configuration();
    hasty.set("ff.job.backup.after", "1ms");
    Request.Builder request = exec(TWO, "[ $1 = b ] || { echo x >>" + marks + "/a; sleep 2; }");
    jobs.tree(
        jobs.run(jobs.create(request, LocalJobs.control().setCommandBackups(backups)), hasty));
    assertThat(Files.readAllLines(marks.resolve("a"))).hasSize(starts);
  }

  @Test
  void recordingDoesNotInterruptAShellWhoseBackgroundJobsEnd() throws Exception {
    String loop =
        "for i in $(seq 200); do /bin/true & for j in "
            + "1 ".repeat(30)
            + "; do [ -e /etc/passwd ] || echo absent; done; done";
    assertThat(printed("sh -c '" + loop + "; wait; echo done'")).isEqualTo("done\n");
  }
}
