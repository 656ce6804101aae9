package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.freefactory.compression.Compression;
import org.freefactory.compression.Samples;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.FailedStep;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.master.LocalJobs;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExecTest extends WithCommands {

  @Test
  void namesReachTheCommandAsTextOnly() throws Exception {
    Map<String, String> files = Map.of("d/$(exit 1) 'a'", "1", "-rf \"b\"\n;", "2", "*", "3");
    assertThat(output(files, "printf '%s|%s|' \"$MR_INPUT\" \"$1\"; cat"))
        .hasSize(3)
        .allSatisfy(
            (path, text) -> assertThat(text).isEqualTo(path + "|" + path + "|" + files.get(path)));
  }

  @Test
  void commandGetsItsArgumentsUntouchedAndAReadOnlyPath() throws Exception {
    String command = String.join("\0", "stat", "--printf", "%A %s $HOME * ", "{}");
    assertThat(output(ONE, "", "command", command, "local", "true"))
        .containsExactly(entry("f", "-r--r--r-- 5 $HOME * "));
  }

  @Test
  void globFiltersAndCollectJoinsInStepOrder() throws Exception {
    Map<String, String> files = Map.of("b.fq", "b", "a.fq", "a", "c.txt", "c", "a/d.fq", "d");
    assertThat(output(files, "cat", "glob", "*.fq", "collect", "x/all"))
        .containsExactly(entry("x/all", "abd"));
    assertThat(output(files, "cat", "glob", "a/*")).containsExactly(entry("a/d.fq", "d"));
    assertThat(failure(exec(files, "cat", "glob", "*.bam")).getReason()).contains("the glob *.bam");
  }

  @Test
  void directoryStepGetsItsOwnFiles() throws Exception {
    Map<String, String> files =
        Map.of("t", "0", "a/x", "1", "a/y", "2", "a/b/z", "3", "a-c/w", "4");
    assertThat(
            output(
                files,
                "echo $MR_INPUT $(cat) $(ls $MR_FILE)",
                "each",
                "directory",
                "local",
                "true"))
        .isEqualTo(
            Map.of(
                "stdout", ". 0 t\n",
                "a/stdout", "a 12 x y\n",
                "a/b", "a/b 3 z\n",
                "a-c", "a-c 4 w\n"));
  }

  @Test
  void listGivesTheSameStepsHoweverItWasSaved() throws Exception {
    String windows = "\ufeffone  \r\n\r\ntwo words/\r\none";
    for (byte[] list :
        List.of(
            "one\ntwo words/\none\n".getBytes(UTF_8),
            windows.getBytes(UTF_8),
            windows.getBytes(UTF_16LE),
            windows.getBytes(UTF_16BE))) {
      assertThat(output(Map.of("list", list), "echo \"<$MR_INPUT>$(cat)\"", "each", "line"))
          .containsExactly(entry("stdout", "<one>one\n<two words/>two words/\n<one>one\n"));
    }
  }

  @Test
  void badListIsRefusedByLine() throws Exception {
    assertThat(failure(exec(Map.of("list", "ok\nbinary\0\n"), "cat", "each", "line")).getReason())
        .startsWith("Line 2 of list has a zero byte");
    assertThat(
            failure(exec(Map.of("list", "\n" + "x".repeat(99_999)), "cat", "each", "line"))
                .getReason())
        .startsWith("Line 2 of list is longer");
  }

  @Test
  void segmentsEndAtLineEndsAndCompressedFilesStayWhole() throws Exception {
    byte[] gzip = Samples.compress(Compression.GZIP, "a\nb\n".getBytes(UTF_8));
    Map<String, Object> files = Map.of("text", "abc\nd\r\nlonger line\ne\nf\nend", "z", gzip);
    assertThat(output(files, "zcat -f; printf '|'", "each", "segment", "segment_bytes", "4"))
        .containsExactly(
            entry("text", "abc\n|d\r\nlonger line\n|e\nf\n|end|"), entry("z", "a\nb\n|"));
  }

  @Test
  void filesUnderMrOutAreAddedAndSharedInputsAreAtHand() throws Exception {
    String script = "mkdir $MR_OUT/d $MR_OUT/empty; cat index/i $MR_WITH_INDEX/i - >$MR_OUT/d/made";
    String index = jobs.store(Map.of("i", "shared ")).toString();
    Status status = jobs.run(exec(ONE, script).setShared(Map.of("index", index)));
    assertThat(jobs.output(status)).containsExactly(entry("d/made", "shared shared text\n"));
    assertThat(jobs.tree(status).find(TreePath.of("empty"))).contains(Tree.EMPTY);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      textBlock =
          """
          false | cat            @ 2 @ exit status 1
          yes | head -1          @ 2 @ exit status 141: SIGPIPE
          kill -9 $$             @ 2 @ exit status 137: killed by SIGKILL. If it ran out of memory, raise --memory
          exit 65                @ 1 @ exit status 65
          ln -s none $MR_OUT/x   @ 1 @ $MR_OUT/x is neither
          ln -s . $MR_OUT/x      @ 1 @ $MR_OUT/x is a link to a directory that it is in
          """)
  void failureIsExplained(String script, int attempts, String reason) throws Exception {
    FailedStep step = failure(exec(ONE, script));
    assertThat(step.getReason()).startsWith(reason);
    assertThat(step.getAttempts()).isEqualTo(attempts);
  }

  @Test
  void processThatEscapedOneStepCannotWriteIntoTheNext(@TempDir Path flags) throws Exception {
    String script =
        """
        F='%s'
        if [ "$MR_INPUT" = a ]; then
          cd "$MR_OUT"
          env -i F="$F" "$(command -v setsid)" timeout 60 sh -c 'touch "$F/escaped"
            until [ -e "$F/next" ]; do sleep 0.05; done
            touch late; touch "$F/tried"' </dev/null >/dev/null 2>&1 &
          until [ -e "$F/escaped" ]; do sleep 0.05; done
        else
          touch "$F/next"
          until [ -e "$F/tried" ]; do sleep 0.05; done
        fi
        echo done
        """
            .formatted(flags);
    Request.Builder request = exec(Map.of("a", "1", "b", "2"), script).setReuse(false);
    // In a mount namespace, the process would be found and killed. Under a filter, it could open no
    // file.
    assertThat(jobs.output(runWithoutNamespace(request, LocalJobs.control().setWorkers(1))))
        .containsOnlyKeys("a", "b");
  }

  @Test
  void commandMayIgnoreItsInput() throws Exception {
    assertThat(output(Map.of("big", new byte[3 << 20]), "echo fine")).containsValue("fine\n");
  }

  @Test
  void inputThatCannotBeReadIsNotTakenForItsEnd() throws Exception {
    Request.Builder request = exec(Map.of("f", "about to be lost"), "cat");
    JobRecord job = jobs.create(request, LocalJobs.control().setAttempts(2));
    Files.delete(fileOf(Locator.of("about to be lost".getBytes(UTF_8))));
    assertThat(jobs.run(job, jobs.cluster().configuration()).getFailedSteps().get(0).getReason())
        .startsWith("Cannot read the step's input");
  }

  @Test
  void floodOfStandardErrorKeepsItsStartAndEnd() throws Exception {
    String script = "echo start >&2; head -c 50000000 /dev/zero | tr '\\0' x >&2; echo end >&2";
    JobRecord job = jobs.create(exec(ONE, script), LocalJobs.control());
    jobs.tree(jobs.run(job, jobs.cluster().configuration()));
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    job.logs().print(step -> true, log);
    assertThat(log.toString(UTF_8).replaceAll("x{2,}", "x"))
        .endsWith("succeeded\nstart\nx\n[ff: 45801610 bytes left out]\nxend\n");
  }

  @Test
  void childrenThatHoldThePipesAreKilled() throws Exception {
    Path pids = directory.resolve("children");
    String script = "sleep 900 & echo $! >%1$s; setsid sleep 900 & echo $! >>%1$s; echo done";
    assertThat(output(ONE, script.formatted(pids))).containsValue("done\n");
    assertGone(pids, 2);
  }

  @Test
  void localPathIsTheSameInEveryAttempt() throws Exception {
    assertThat(output(ONE, "wc -c $MR_FILE", "local", "true")).containsValue("5 ../in/f\n");
  }

  @Test
  void stepCannotRemoveASharedFileForTheOthers() throws Exception {
    Request.Builder request =
        exec(Map.of("a", "", "b", "", "c", ""), "ls index; rm -f index/i; touch index/new")
            .setShared(Map.of("index", jobs.store(Map.of("i", "shared")).toString()));
    assertThat(jobs.output(jobs.run(request)).values()).containsExactly("i\n", "i\n", "i\n");
  }

  @Test
  void timeoutKillsTheWholeFamily() throws Exception {
    Path pids = directory.resolve("hung");
    String script = "trap '' TERM; echo $$ >%1$s; (sleep 900 & echo $! >>%1$s); sleep 900";
    Status status =
        jobs.run(
            exec(ONE, script.formatted(pids)),
            LocalJobs.control().setAttempts(1).setTimeoutMillis(2000));
    assertThat(status.getFailedSteps().get(0).getReason()).contains("--timeout");
    assertGone(pids, 2);
  }

  /** A zombie, which has no command, is as gone as a test can ask: only its parent can reap it. */
  private static void assertGone(Path pids, int count) throws IOException {
    assertThat(Files.readAllLines(pids))
        .hasSize(count)
        .allSatisfy(
            pid ->
                assertThat(ProcessHandle.of(Long.parseLong(pid)).flatMap(p -> p.info().command()))
                    .isEmpty());
  }

  private static FailedStep failure(Request.Builder request) throws Exception {
    return jobs.run(request, LocalJobs.control().setAttempts(2)).getFailedSteps().get(0);
  }

  private static Map<String, String> output(Map<String, ?> files, String script, String... knobs)
      throws Exception {
    return jobs.output(jobs.run(exec(files, script, knobs)));
  }
}
