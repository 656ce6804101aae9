package org.freefactory.console.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Path;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.console.TestInstallation;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class DoctorIT {
  @Test
  void startsNothingAndPassesTheOneMachineCluster(@TempDir Path directory) throws Exception {
    try (TestInstallation ff = new TestInstallation(directory)) {
      Outcome down = ff.run("doctor", "--json");
      assertThat(down.code()).isOne();
      JsonNode finding = new ObjectMapper().readTree(down.out()).get(0);
      assertThat(finding.get("level").asText()).isEqualTo("problem");
      assertThat(finding.get("advice").asText()).contains("HADOOP_CONF_DIR", "'ff up'");
      assertThat(ff.status().get("pids")).isEmpty();

      ff.run("up").result();
      Outcome up = ff.run("doctor");
      assertThat(up.out())
          .containsPattern("ok +configuration")
          .containsPattern("ok +versions +This command and the servers run version \\d")
          .containsPattern("ok +yarn")
          .doesNotContain("problem");
      assertThat(up.code()).isZero();
    }
  }
}
