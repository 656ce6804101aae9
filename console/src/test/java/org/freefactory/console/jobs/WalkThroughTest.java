package org.freefactory.console.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the commands that docs/jobs.md gives, as they stand there. */
@Tag("slow")
class WalkThroughTest {
  @TempDir Path directory;

  @Test
  void alignmentsEqualThoseOfBowtie2RunByHand() throws Exception {
    Outside.installed("/usr/bin/bowtie2", "bowtie2");
    Path examples =
        Outside.installed("/usr/share/doc/bowtie2/examples/reads", "bowtie2-examples").getParent();
    String manual = Files.readString(Outside.PROJECT.resolve("docs/jobs.md"));
    String commands = manual.split("## Aligning reads", 2)[1].split("```(sh)?", 3)[1];
    Outside.bash(
        directory, "zcat " + examples + "/reference/*.gz >ref.fa; bowtie2-build -q ref.fa hand");

    try (TestFactory factory = new TestFactory(directory)) {
      Process shell = factory.shell(commands);
      String output = new String(shell.getInputStream().readAllBytes(), UTF_8);
      assertThat(shell.waitFor()).as(output).isZero();

      for (String reads : List.of("reads_1", "reads_2", "longreads")) {
        String byHand =
            Outside.bash(
                directory, "bowtie2 -x hand -U %s/reads/%s.fq.gz".formatted(examples, reads));
        assertThat(records(factory.ff().run("cat", "alignments/" + reads + ".sam").result()))
            .hasSizeGreaterThan(6000)
            .isEqualTo(records(byHand));
      }
      JsonNode alignment = factory.show("alignments");
      assertThat(alignment.at("/madeFrom/0/output")).isEqualTo(alignment.at("/shared/index"));
      assertThat(alignment.at("/madeFrom/0/knobs/script").asText()).contains("bowtie2-build");
    }
  }

  /** All but the header line that quotes the command. */
  private static List<String> records(String sam) {
    return sam.lines().filter(line -> !line.startsWith("@PG")).toList();
  }
}
