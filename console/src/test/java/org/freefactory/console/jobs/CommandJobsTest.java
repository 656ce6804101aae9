package org.freefactory.console.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Commands as jobs on YARN, from the command line. */
class CommandJobsTest extends WithFactory {
  @TempDir private Path node;

  @Test
  void jobIsAnsweredFromItsRecordUntilItsToolChanges() throws Exception {
    Path tool = node.resolve("caller");
    Object[] job = {
      "exec",
      factory.folder(Map.of("a", "")),
      "--env",
      "PATH=" + node,
      "--env",
      "LC_ALL=C",
      "--env",
      "WHO=ann",
      "--print",
      "--",
      "caller"
    };
    writeProgram(tool, "echo one $WHO");
    assertThat(factory.ff().run(job).result()).isEqualTo("one ann");
    int applications = factory.applications();
    assertThat(factory.ff().run(job).result()).isEqualTo("one ann");
    assertThat(factory.applications()).isEqualTo(applications);
    assertThat(showLatest())
        .contains(tool + "  sha256:" + DigestUtils.sha256Hex(Files.readAllBytes(tool)), "WHO=ann");

    writeProgram(tool, "echo two $WHO");
    assertThat(factory.ff().run(job).result()).isEqualTo("two ann");
    assertThat(showLatest())
        .contains("because " + tool + " has changed (since job ")
        .contains("Changed    " + tool + " has changed");

    job[7] = "WHO=bob";
    assertThat(factory.ff().run(job).result()).isEqualTo("two bob");
    assertThat(showLatest()).contains("in the variable WHO");
  }

  @Test
  void nameLeadsToTheJobThatWroteItAndKeepsItsExecutableBits() throws Exception {
    Path input = factory.folder(Map.of("a", "same"));
    String script = "cat >$MR_OUT/tool; chmod +x $MR_OUT/tool";
    String first = factory.ff().run("exec", input, "-o", "january", "--sh", script).result();
    String january = factory.latestJob().get("id").asText();
    assertThat(factory.ff().run("exec", input, "-o", "february", "--sh", script).result())
        .isEqualTo(first);
    String february = factory.latestJob().get("id").asText();
    assertThat(factory.show("january").get("id").asText()).isEqualTo(january);
    assertThat(factory.show("february").get("id").asText()).isEqualTo(february);
    assertThat(factory.show(february).get("reusedJob").asText()).isEqualTo(january);
    factory.ff().run("get", "february", node.resolve("out")).result();
    assertThat(node.resolve("out/tool")).isExecutable();
  }

  @Test
  void programIsReusedIfItsFfReadsByKeyAndNotIfByName() throws Exception {
    Path input = factory.folder(Map.of("a", "by key"));
    Path program = writeProgram(node.resolve("program"), "ff cat \"$MR_FILES/a\"");
    assertThat(factory.ff().run("run", program, input, "--print").result()).isEqualTo("by key");
    assertThat(factory.ff().run("run", program, input).err()).contains("1 reused from job");

    writeProgram(program, "ff cat moving/a");
    for (String text : List.of("old", "new")) {
      factory.ff().run("put", factory.folder(Map.of("a", text)), "moving").result();
      assertThat(factory.ff().run("run", program, input, "--print").result()).isEqualTo(text);
    }
  }

  private static Path writeProgram(Path file, String script) throws IOException {
    return Files.setPosixFilePermissions(
        Files.writeString(file, "#!/bin/sh\n" + script + "\n"),
        PosixFilePermissions.fromString("rwxr-xr-x"));
  }

  private static String showLatest() throws IOException {
    return factory.ff().run("job", "show", factory.latestJob().get("id").asText()).result();
  }
}
