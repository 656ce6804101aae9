package org.freefactory.console.jobs;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.freefactory.job.JobRecord;
import org.freefactory.job.JobSettings;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.step.InputFile;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;
import org.freefactory.submit.JobClient;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class ScaleTest {
  private static final int STEPS = 100_000;

  /** Gives each step a byte of the input, and has it write a file of its own and a shared line. */
  public static final class Many implements StepFunction {
    @Override
    public String name() {
      return "many";
    }

    @Override
    public String description() {
      return "";
    }

    @Override
    public void run(Step step) throws IOException {
      if (step.level() == 0) {
        InputFile file = step.files().get(0);
        for (int i = 0; i < STEPS; i++) {
          step.queue(1, Integer.toString(i), List.of(file.slice(i, 1)));
        }
        return;
      }
      for (String path : List.of("all", "each/" + step.input())) {
        try (OutputStream out = step.create(path)) {
          out.write((step.input() + "\n").getBytes(StandardCharsets.UTF_8));
        }
      }
    }
  }

  @Test
  void hundredThousandStepsFitTheDefaultMasterAndAreReused(@TempDir Path directory)
      throws Exception {
    try (TestFactory factory = new TestFactory(directory);
        Keep keep = Keep.connect(factory.configuration());
        JobClient client = new JobClient(keep, factory::configuration)) {
      assertThat(JobSettings.MASTER_MEMORY.from(factory.configuration())).isEqualTo(512);
      String input =
          factory.ff().run("put", factory.folder(Map.of("d/in", "x".repeat(STEPS)))).result();
      Status first = run(client, input);
      assertThat(factory.ff().run("cat", first.getOutput() + "/all").out())
          .isEqualTo(IntStream.range(0, STEPS).mapToObj(i -> i + "\n").collect(joining()));

      Tree more = ((Tree) keep.read(keep.resolve(input))).add(TreePath.of("e"), Tree.EMPTY);
      Status second = run(client, keep.store(more).toString());
      assertThat(second.getReusedSteps()).isEqualTo(STEPS);
      assertThat(second.getOutput()).isEqualTo(first.getOutput());
      assertThat(factory.resourceManager().getRMContext().getRMApps().values())
          .allMatch(application -> application.getAppAttempts().size() == 1);
    }
  }

  private static Status run(JobClient client, String input) throws Exception {
    Code code =
        new Code(
            "many",
            CodeKind.BUILT_IN,
            Key.EMPTY.toString(),
            Many.class.getName(),
            "",
            "",
            "",
            "",
            false);
    Request request =
        Request.newBuilder()
            .setCode(code)
            .setInput(input)
            .setKnobs(Map.of())
            .setToolClass("")
            .build();
    JobRecord job = client.submit(request, Control.newBuilder().build());
    Status status = client.await(job, progress -> {});
    assertThat(status.getOutput()).as("%s", status).isNotNull();
    return status;
  }
}
