package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.freefactory.blocks.Storage;
import org.freefactory.job.wire.FailedStep;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.master.LocalJobs;
import org.freefactory.master.WithJobs;
import org.junit.jupiter.api.Test;

class CopyTest extends WithJobs {
  @Test
  void readsItsPartOfABlockMakesAllOfItDurableAndKeepsTheKey() throws Exception {
    FileContent scratch = jobs.keep().blocks().write("0123456789".getBytes(UTF_8), Storage.SCRATCH);
    Path asScratch = fileOf(scratch.segments().get(0).block());
    Key input =
        jobs.keep()
            .store(
                Tree.EMPTY
                    .add(TreePath.of("part"), scratch.slice(2, 3))
                    .add(TreePath.of("empty file"), FileContent.EMPTY)
                    .add(TreePath.of("empty directory"), Tree.EMPTY));
    Status status = jobs.run(LocalJobs.request(new Copy(), input, Map.of()));
    assertThat(status.getOutput()).isEqualTo(input.toString());
    assertThat(status.getBytesRead()).isEqualTo(3);
    assertThat(fileOf(scratch.segments().get(0).block())).isNotEqualTo(asScratch);
  }

  @Test
  void rotBesideItsPartFailsTheJobToo() throws Exception {
    byte[] bytes = new byte[300_000];
    FileContent pack = jobs.keep().blocks().write(bytes, Storage.DURABLE);
    Key input = jobs.keep().store(Tree.EMPTY.add(TreePath.of("part"), pack.slice(0, 3)));
    bytes[bytes.length - 1] = 1;
    Files.write(fileOf(pack.segments().get(0).block()), bytes);

    Status status =
        jobs.run(
            LocalJobs.request(new Copy(), input, Map.of()), LocalJobs.control().setAttempts(1));
    assertThat(status.getFailedSteps())
        .singleElement()
        .extracting(FailedStep::getReason)
        .asString()
        .contains("No good copy");
  }

  @Test
  void rottenBlockFailsTheJob() throws Exception {
    Key input = jobs.store(Map.of("f", "good bytes"));
    Locator block = Locator.of("good bytes".getBytes(UTF_8));
    Files.writeString(fileOf(block), "evil bytes");
    Status status =
        jobs.run(
            LocalJobs.request(new Copy(), input, Map.of()), LocalJobs.control().setAttempts(1));
    assertThat(status.getFailedSteps().get(0).getReason()).contains(block.toString());
  }
}
