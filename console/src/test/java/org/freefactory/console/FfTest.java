package org.freefactory.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

class FfTest {
  private final TestConsole ff = TestConsole.withoutCluster();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();

  static Stream<String> commands() {
    return withDescendants(new RootCommand().parserFor())
        .map(command -> command.getCommandSpec().qualifiedName());
  }

  private static Stream<CommandLine> withDescendants(CommandLine command) {
    return Stream.concat(
        Stream.of(command),
        command.getSubcommands().values().stream().flatMap(FfTest::withDescendants));
  }

  @ParameterizedTest
  @MethodSource("commands")
  void everyCommandHasHelpWithExamples(String command) {
    Object[] arguments = (command + " --help").substring("ff ".length()).split(" ");
    assertThat(ff.run(arguments).result()).contains("Usage: " + command, "Examples:");
  }

  @Test
  void noCommandIsMisuse() {
    assertThat(ff.run().misuse()).contains("Usage: ff");
  }

  @Test
  void mistypedCommandGetsASuggestion() {
    assertThat(ff.run("statsu").misuse()).contains("'statsu'", "status", "See 'ff --help'.");
  }

  @Test
  void commonMistakesGetAHint() {
    assertThat(ff.run("rm", "reads").misuse()).contains("There is no command 'rm'");
    assertThat(ff.run("exec", "reads", "wc", "-l").misuse()).contains("Put -- before");
    assertThat(ff.run("run", "zhash", "reads", "hash=sha1").misuse()).contains("-k NAME=VALUE");
  }

  @Test
  void badValuesAreMisuse() {
    assertThat(ff.run("up", "--servers", "0").misuse()).contains("from 1 to 32", "'ff up --help'");
    assertThat(ff.run("up", "--servers", "many").misuse()).contains("'many'");
    assertThat(ff.run("serve", "tea").misuse()).contains("'tea'", "zookeeper");
    assertThat(ff.run("hadoop", "dfs", "-h").misuse()).contains("'dfs'", "distcp, fs, jar");
  }

  @Test
  void messagesCannotSteerTheTerminal() {
    assertThat(ff.run("no\u001b[2J\\é").misuse()).contains("'no\\u001b[2J\\é'");
  }

  @Test
  void stackTraceComesOnlyWhenAskedFor() {
    assertThat(ff.run("classpath").failure()).contains("bin/ff").hasLineCount(1);
    assertThat(ff.run("classpath", "--verbose").failure()).contains("\tat org.freefactory");
  }

  @Test
  void closedPipeEndsQuietly() throws IOException {
    Pipe pipe = Pipe.open();
    pipe.source().close();
    try (Pipe.SinkChannel sink = pipe.sink()) {
      assertThat(helpInto(Channels.newOutputStream(sink))).isZero();
    }
    assertThat(err.toString(UTF_8)).isEmpty();
  }

  @Test
  void failedWriteIsAFailure() throws IOException {
    OutputStream closed = OutputStream.nullOutputStream();
    closed.close();

    assertThat(helpInto(closed)).isEqualTo(1);
    assertThat(err.toString(UTF_8))
        .isEqualTo("ff: Cannot write to standard output: Stream closed\n");
  }

  private int helpInto(OutputStream out) {
    return new Ff(
            InputStream.nullInputStream(),
            out,
            new StandardError(err, 0),
            (need, notes) -> new Configuration())
        .run("--help");
  }
}
