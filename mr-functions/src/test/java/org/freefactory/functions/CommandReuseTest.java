package org.freefactory.functions;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.Map;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.master.LocalJobs;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A command's step is reused for as long as what it read on its node stays the same. */
class CommandReuseTest extends WithCommands {
  @TempDir private Path node;

  /** Each script prints "old" after the first line of set-up, and "new" after the second. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      textBlock =
          """
          cat $N/ref                       @ echo old >ref                     @ echo new >ref
          sh $N/script                     @ echo echo old >script             @ echo echo new >script
          cd $N; cat ref                   @ echo old >ref                     @ cp -p ref x; echo new >ref; touch -r x ref
          tool                             @ tool b/tool old                   @ tool b/tool new
          tool                             @ tool b/tool old                   @ tool a/tool new
          env tool                         @ tool b/tool old                   @ tool a/tool new
          tool                             @ tool b/tool old; tool a/tool new; chmod -x a/tool @ chmod +x a/tool
          tool                             @ tool shell old; echo "#!$PWD/shell" >b/tool; chmod +x b/tool @ tool shell new
          ls $N/a                          @ touch a/old                       @ mv a/old a/new
          [ -e $N/x ] && echo new || echo old @ true                           @ touch x
          cat $N/current/ref               @ echo old >a/ref; echo new >b/ref; ln -s a current @ ln -sfn b current
          cd $N/current; cat ref           @ echo old >a/ref; echo new >b/ref; ln -s a current @ ln -sfn b current
          ln -s $N/current l; cat l/ref    @ echo old >a/ref; echo new >b/ref; ln -s a current @ ln -sfn b current
          ln -s $N/ref $MR_OUT/f           @ echo old >ref                     @ echo new >ref
          cat <(cat $N/ref) & wait $!      @ echo old >ref                     @ echo new >ref
          find $N/a -type f -printf 'old\\n' -o -name x -printf 'new\\n' @ touch a/x @ rm a/x; ln -s y a/x
          readlink $N/link                 @ ln -s old link                    @ ln -sfn new link
          """)
  void stepRunsAgainOnlyAfterAChange(String script, String setUp, String change) throws Exception {
    Request.Builder request = onNode(script);
    shell("mkdir a b; " + setUp);
    assertRuns(request, "old\n");
    assertReused(request, "old\n");
    shell(change);
    assertThat(assertRuns(request, "new\n").getChanges())
        .singleElement()
        .asString()
        .contains(node.toString());
    assertReused(request, "new\n");
  }

  @Test
  void importedModuleCountsAlsoIfOnlyItsCompiledFormIsOpened() throws Exception {
    requireProgram("python3");
    Request.Builder request = onNode("PYTHONPATH=$N /usr/bin/python3 -c 'import module'");
    shell("echo 'print(1)' >module.py; /usr/bin/python3 -m compileall -q .");
    assertRuns(request, "1\n");
    assertReused(request, "1\n");
    shell("echo 'print(22)' >module.py");
    assertRuns(request, "22\n");
    assertReused(request, "22\n");
  }

  @Test
  void sharedLibraryCounts() throws Exception {
    Request.Builder request = onNode("LD_LIBRARY_PATH=$N cat");
    shell("cp $(ldd /bin/cat | grep -o '/\\S*libc.so.6') .");
    assertRuns(request, "text\n");
    shell("echo >>libc.so.6");
    assertThat(assertRuns(request, "text\n").getChanges())
        .containsExactly(node + "/libc.so.6 has changed");
  }

  @Test
  void fileThatIsOnlyTouchedOrOnlyWrittenDoesNotCount() throws Exception {
    Request.Builder request =
        onNode(
            "echo ran >>$N/log; d=$(mktemp -d -p $N); cat $N/ref >$d/x; mv $d/x $d/y; cat $d/*; rm -r $d");
    shell("echo same >ref");
    assertRuns(request, "same\n");
    shell("touch ref; echo unread >other");
    assertReused(request, "same\n");
    assertThat(node.resolve("log")).hasContent("ran");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"echo x >>$N/n; wc -l <$N/n", "n=$(wc -l <$N/n); seq 0 $n >$N/n; echo $((n + 1))"})
  void stepThatChangesWhatItReadsAlwaysRuns(String script) throws Exception {
    shell("touch n");
    assertRuns(onNode(script), "1\n");
    assertRuns(onNode(script), "2\n");
  }

  @Test
  void stepThatUsesTheNetworkIsReusedOnlyWithASalt() throws Exception {
    try (ServerSocket server = new ServerSocket(0, 10, InetAddress.getLoopbackAddress())) {
      Request.Builder request =
          onNode("exec 3<>/dev/tcp/127.0.0.1/" + server.getLocalPort() + "; cat $N/ref");
      shell("echo old >ref");
      assertRuns(request, "old\n");
      assertThat(assertRuns(request, "old\n").getChanges())
          .containsExactly("a command used the network, and the job has no --salt");
      request.setSalt("vouched");
      assertRuns(request, "old\n");
      assertReused(request, "old\n");
      shell("echo new >ref");
      assertRuns(request, "new\n");
    }
  }

  @Test
  void jobWithoutReuseHasNoFilterAndIsNeverReused() throws Exception {
    Request.Builder request = onNode("grep NoNewPrivs /proc/self/status").setSalt("vouched");
    assertThat(jobs.output(jobs.run(request.setReuse(false)))).containsValue("NoNewPrivs:\t0\n");
    assertRuns(request.setReuse(true), "NoNewPrivs:\t1\n");
  }

  @Test
  void onlyTheStepsThatReadTheChangedFileRunAgain() throws Exception {
    Request.Builder request = exec(Map.of("a", "", "b", ""), "cat " + node + "/$MR_INPUT");
    shell("echo 1 >a; echo 2 >b");
    jobs.run(request);
    shell("echo 3 >b");
    Status status = jobs.run(request);
    assertThat(jobs.output(status)).isEqualTo(Map.of("a", "1\n", "b", "3\n"));
    assertThat(status.getReusedSteps()).isEqualTo(2);
  }

  @Test
  void thawedJobDoesNotMixTheResultsOfTwoScripts() throws Exception {
    Request.Builder request = exec(Map.of("a", "", "b", ""), "sh " + node + "/script");
    shell("echo 'echo old; [ $MR_INPUT = a ]' >script");
    JobRecord job = jobs.create(request, LocalJobs.control().setKeepGoing(true).setAttempts(1));
    assertThat(jobs.run(job, jobs.configuration()).getFailedSteps()).hasSize(1);
    shell("echo 'echo new' >script");
    Status thawed = jobs.run(job, jobs.configuration());
    assertThat(thawed.getOutput()).isNull();
    assertThat(thawed.getProblem()).startsWith(node + "/script changed while the job was stopped");
    Status anew = jobs.run(request);
    assertThat(jobs.output(anew)).isEqualTo(Map.of("a", "new\n", "b", "new\n"));
    assertThat(anew.getReusedSteps()).isEqualTo(2);
  }

  @Test
  void readsAreRecordedWithoutANamespaceToo() throws Exception {
    Request.Builder request = onNode("realpath . >/dev/null; cat $N/ref >$MR_OUT/f");
    shell("echo old >ref");
    runWithoutNamespace(request, LocalJobs.control());
    assertThat(runWithoutNamespace(request, LocalJobs.control()).getReusedSteps()).isEqualTo(2);
    shell("echo new >ref");
    assertThat(jobs.output(runWithoutNamespace(request, LocalJobs.control())))
        .containsValue("new\n");
  }

  private Request.Builder onNode(String script) throws IOException {
    return exec(ONE, script)
        .setEnvironment(Map.of("N", node.toString(), "PATH", node + "/a:" + node + "/b"));
  }

  private static Status assertRuns(Request.Builder request, String output) throws Exception {
    Status status = jobs.run(request);
    assertThat(jobs.output(status)).containsExactly(entry("f", output));
    // The step that queues the command may be reused.
    assertThat(status.getReusedSteps()).isLessThan(2);
    return status;
  }

  private static void assertReused(Request.Builder request, String output) throws Exception {
    Status status = jobs.run(request);
    assertThat(status.getReusedSteps()).as("%s", status.getChanges()).isEqualTo(2);
    assertThat(jobs.output(status)).containsExactly(entry("f", output));
  }

  private void shell(String script) throws IOException, InterruptedException {
    String tool = "tool() { printf '#!/bin/sh\\necho %s\\n' $2 >$1; chmod +x $1; }; ";
    assertThat(
            new ProcessBuilder("bash", "-ec", tool + script)
                .directory(node.toFile())
                .start()
                .waitFor())
        .isZero();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "touch $N/d/x; grep . $N/d/x || echo old",
        "mkdir -p $N/d/e; cat $N/d/e/* || echo old"
      })
  void pathThatTheStepMadeForWantOfOneCountsOnceItIsFilled(String script) throws Exception {
    shell("mkdir d");
    assertRuns(onNode(script), "old\n");
    shell("mkdir -p d/e; echo new | tee d/x d/e/x");
    assertRuns(onNode(script), "new\n");
  }
}
