package org.freefactory.benchmarks.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import org.freefactory.benchmarks.testbed.Command;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BenchTest {
  @ParameterizedTest
  @CsvSource({
    "wirte, No such row: 'wirte'",
    "--rounds 0, have to be above 0",
    "--scale 0, have to be above 0",
    "--directory pom.xml, pom.xml is not a directory",
    "--growth job, --growth has none of these rows"
  })
  void misuseIsRefusedBeforeAnythingStarts(String arguments, String message) {
    StringWriter err = new StringWriter();

    int code = Bench.commandLine().setErr(new PrintWriter(err)).execute(arguments.split(" "));

    assertThat(code).isEqualTo(2);
    assertThat(err.toString()).contains(message);
  }

  @Test
  @Tag("slow")
  void measuresBothSidesAndLeavesNothingBehind(@TempDir Path directory) throws Exception {
    Command bench = Command.of(Path.of(System.getProperty("project.root"), "bin/bench"));

    String out =
        bench
            .with(
                "--scale", 0.01, "--rounds", 1, "--directory", directory, "write-again", "commands")
            .run()
            .out();

    assertThat(out)
        .containsPattern(
            "\\| write-again \\|.*% sent \\| HDFS \\|.* MB/s \\| 1, 1 \\|.*× \\| 2× \\|")
        .containsPattern("\\| commands \\|.* 50 \\|.* steps/s \\| 1, 1 \\|.*× \\| 0.7× \\|")
        .containsPattern("\\| write-again \\|.* MB/s \\|.*% \\|");
    assertThat(directory).isEmptyDirectory();
    assertThat(ProcessHandle.allProcesses().map(process -> process.info().commandLine().orElse("")))
        .noneMatch(line -> line.contains(directory.toString()));
  }
}
