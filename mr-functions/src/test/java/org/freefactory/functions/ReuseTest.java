package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.master.LocalJobs;
import org.freefactory.master.WithJobs;
import org.freefactory.step.InputFile;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;
import org.junit.jupiter.api.Test;

class ReuseTest extends WithJobs {
  @Test
  void oneChangedFileOfAThousandRunsAloneThoughItsPackHasShifted() throws Exception {
    Map<String, String> files = new HashMap<>();
    for (int i = 0; i < 1000; i++) {
      files.put("f" + i, "content " + i);
    }
    jobs.run(zhash(jobs.store(files)));
    for (String content : new String[] {"CONTENT 500", "longer than before"}) {
      files.put("f500", content);
      Key changed = jobs.store(files);
      Status again = jobs.run(zhash(changed));
      assertThat(again.getReusedSteps()).isEqualTo(999);
      assertThat(again.getBytesRead()).isEqualTo(content.length());
      assertThat(again.getOutput()).isEqualTo(jobs.run(zhash(changed).setReuse(false)).getOutput());
    }
  }

  @Test
  void segmentsOfOneSizeAreAllReused() throws Exception {
    Map<String, String> knobs = Map.of("script", "cat", "each", "segment", "segment_bytes", "2");
    String digits = "0\n1\n2\n3\n4\n5\n6\n7\n8\n9\n" + "x".repeat(4 << 20);
    jobs.run(
        LocalJobs.request(new Exec(), jobs.store(Map.of("a", digits, "b", "1")), knobs)
            .setReuse(true));
    Key changed = jobs.store(Map.of("a", digits, "b", "2"));
    Status status = jobs.run(LocalJobs.request(new Exec(), changed, knobs).setReuse(true));
    // The eleven segments of a, and the step that cut it.
    assertThat(status.getReusedSteps()).isEqualTo(12);
  }

  @Test
  void sameBytesUnderAnotherNameAreAnotherStep() throws Exception {
    jobs.run(exec(jobs.store(Map.of("a", "same")), "echo $MR_INPUT"));
    Status status = jobs.run(exec(jobs.store(Map.of("a", "same", "b", "same")), "echo $MR_INPUT"));
    assertThat(status.getReusedSteps()).isOne();
    assertThat(jobs.output(status)).isEqualTo(Map.of("a", "a\n", "b", "b\n"));
  }

  @Test
  void anyChangeToWhatStepsCanSeeStopsReuse() throws Exception {
    Key input = jobs.store(Map.of("a", "1"));
    String other = jobs.store(Map.of("other", "2")).toString();
    jobs.run(exec(input, "cat"));
    assertThat(jobs.run(exec(input, "cat"), LocalJobs.control().setAttempts(9)).getReusedSteps())
        .isEqualTo(2);
    assertThat(jobs.run(exec(input, "cat ")).getReusedSteps()).isZero();
    assertThat(jobs.run(exec(input, "cat").setSalt("v2")).getReusedSteps()).isZero();
    assertThat(jobs.run(exec(input, "cat").setShared(Map.of("x", other))).getReusedSteps())
        .isZero();
    assertThat(jobs.run(exec(input, "cat").setShared(Map.of("x", "" + input))).getReusedSteps())
        .isZero();
    Request.Builder recoded = exec(input, "cat");
    recoded.getCode().setKey(other);
    assertThat(jobs.run(recoded).getReusedSteps()).isZero();
  }

  @Test
  void resultWhoseBlocksAreGoneRunsAgain() throws Exception {
    String large = "x".repeat(20_000);
    Key input = jobs.store(Map.of("a", large, "b", "small"));
    jobs.run(exec(input, "tr x y"));
    Files.delete(fileOf(Locator.of(large.replace('x', 'y').getBytes(UTF_8))));
    Status again = jobs.run(exec(input, "tr x y"));
    assertThat(again.getReusedSteps()).isEqualTo(2);
    assertThat(jobs.output(again).get("a")).isEqualTo("y".repeat(20_000));
  }

  @Test
  void thawedJobDoesNotSucceedWithABlockThatIsGone() throws Exception {
    Path mended = directory.resolve("mended");
    Key input = jobs.store(Map.of("a", "p".repeat(20_000), "b", ""));
    String script = "tr p q; [[ $1 == a || -e " + mended + " ]]";
    JobRecord job = jobs.create(exec(input, script), LocalJobs.control().setKeepGoing(true));
    assertThat(jobs.run(job, jobs.cluster().configuration()).getFailedSteps()).hasSize(1);
    Files.delete(fileOf(Locator.of("q".repeat(20_000).getBytes(UTF_8))));
    Files.createFile(mended);
    Status thawed = jobs.run(job, jobs.cluster().configuration());
    assertThat(thawed.getOutput()).isNull();
    assertThat(thawed.getProblem()).contains("submit the job anew");
  }

  @Test
  void stepThatHandsBackItsBlocksIsNotReusedOnceTheyHaveShifted() throws Exception {
    jobs.run(relink(jobs.store(Map.of("a", "1", "b", "2"))));
    Key shifted = jobs.store(Map.of("a", "11", "b", "2"));
    Status status = jobs.run(relink(shifted));
    assertThat(status.getReusedSteps()).isZero();
    assertThat(status.getOutput()).isEqualTo(shifted.toString());
  }

  /** Hands each file back as it is stored. */
  public static final class Relink implements StepFunction {
    @Override
    public String name() {
      return "relink";
    }

    @Override
    public String description() {
      return "";
    }

    @Override
    public void run(Step step) throws IOException {
      if (step.level() > 0) {
        step.include(step.manifest());
        return;
      }
      for (InputFile file : step.files()) {
        step.queue(1, "", List.of(file));
      }
    }
  }

  private static Request.Builder relink(Key input) {
    return LocalJobs.request(new Relink(), input, Map.of()).setReuse(true);
  }

  private static Request.Builder zhash(Key input) {
    return LocalJobs.request(new Zhash(), input, Map.of()).setReuse(true);
  }

  private static Request.Builder exec(Key input, String script) {
    return LocalJobs.request(new Exec(), input, Map.of("script", script)).setReuse(true);
  }
}
