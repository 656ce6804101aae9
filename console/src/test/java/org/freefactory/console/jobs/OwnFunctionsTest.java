package org.freefactory.console.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.spi.ToolProvider;
import org.eclipse.jgit.api.Git;
import org.freefactory.console.TestConsole;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the documentation's examples, and functions from git. */
@Tag("slow")
class OwnFunctionsTest extends WithFactory {
  private static final Path EXAMPLES = Outside.PROJECT.resolve("docs/examples");
  private static final Map<String, String> TEXTS =
      Map.of("a b.txt", "one two three\nfour\n", "c.txt", "five\n");

  @Test
  void javaExample() throws Exception {
    Path source = EXAMPLES.resolve("word-count");
    String classes = directory.resolve("classes").toString();
    String jar = directory.resolve("word-count.jar").toString();
    String classPath = System.getProperty("java.class.path");
    tool("javac", "-proc:none", "-cp", classPath, "-d", classes, source + "/WordCount.java");
    tool("jar", "cf", jar, "-C", classes, ".", "-C", source.toString(), "META-INF");
    assertThat(
            factory
                .ff()
                .run("run", jar, factory.folder(TEXTS), "-k", "shortest=4", "--print")
                .result())
        .isEqualTo("2 a b.txt\n1 c.txt");
  }

  @Test
  void programExampleReusesTheStepOfAFileThatOnlyMoved() throws Exception {
    Outside.installed("/usr/bin/python3", "python3");
    Path input = factory.folder(TEXTS);
    Object[] command = {
      "run", EXAMPLES.resolve("count-matches"), input, "-k", "pattern=o", "--print"
    };
    assertThat(factory.ff().run(command).result()).isEqualTo("2 a b.txt\n0 c.txt");
    Files.writeString(input.resolve("a b.txt"), "only\n");
    assertThat(factory.ff().run(command).result()).isEqualTo("1 a b.txt\n0 c.txt");
    assertThat(factory.latestJob().get("stepsReused").asInt()).isOne();
  }

  @Test
  void programMayHandBackAManifest() throws Exception {
    String program =
        "#!/bin/sh\nff manifest show \"$MR_FILES\" | sed 's|^\\.|./moved|' >\"$MR_FRAGMENT\"\n";
    Path function = factory.folder(Map.of("run", program));
    String key = factory.ff().run("run", function, factory.folder(TEXTS)).result();
    assertThat(factory.ff().run("cat", key + "/moved/c.txt").result()).isEqualTo("five");
    assertThat(factory.show(key).get("bytesWritten").asLong()).isZero();
  }

  @Test
  void functionFromGitIsRecordedAndReplayedAtItsCurrentRevision() throws Exception {
    Path repository = factory.folder(Map.of());
    TestConsole ff = factory.ff(Map.of("ff.function.repositories", repository.toString()));
    try (Git git = Git.init().setDirectory(repository.toFile()).call()) {
      String commit = commit(git, "echo old");
      Path input = factory.folder(TEXTS);
      assertThat(ff.run("functions").result()).contains("zhash", "greet  (" + repository + ")");
      String key = ff.run("run", "greet@" + commit.substring(0, 8), input).result();
      JsonNode job = factory.show(key);
      String id = job.get("id").asText();
      assertThat(job.get("commit").asText()).isEqualTo(commit);
      assertThat(ff.run("cat", job.get("code").asText() + "/run").result()).endsWith("echo old");

      assertThat(ff.run("job", "replay", id).result()).isEqualTo(id + "  greet  same  " + key);
      assertThat(factory.latestJob().get("stepsReused").asInt()).isZero();
      commit(git, "echo new");
      TestConsole.Outcome replay = ff.run("job", "replay", id);
      assertThat(replay.code()).isOne();
      assertThat(replay.out()).startsWith(id + "  greet  changed  " + key + " -> ");
    }
  }

  private static String commit(Git git, String script) throws Exception {
    Path function =
        Files.createDirectories(git.getRepository().getWorkTree().toPath().resolve("greet"));
    Files.writeString(function.resolve("run"), "#!/bin/sh\n" + script);
    git.add().addFilepattern(".").call();
    return git.commit().setMessage(script).setSign(false).call().name();
  }

  private static void tool(String name, String... arguments) {
    assertThat(ToolProvider.findFirst(name).orElseThrow().run(System.out, System.err, arguments))
        .as("exit status of %s", name)
        .isZero();
  }

  @Test
  void nextAttemptOfAStepFindsItsOwnState(@TempDir Path marks) throws Exception {
    String script =
        """
        if [ -e "$MR_STATE" ]; then
          mkdir "%s/$MR_INPUT" 2>/dev/null && { echo torn > "$MR_STATE"; exit 1; }
          cat "$MR_STATE"; exit
        fi
        echo "state of $MR_INPUT" > next && mv next "$MR_STATE"
        # One is saved as it fails, the other while it runs.
        [ "$MR_INPUT" = c.txt ] && exit 1
        sleep 4; kill -9 $$
        """
            .formatted(marks);

    assertThat(factory.ff().run("exec", factory.folder(TEXTS), "--sh", script, "--print").result())
        .isEqualTo("state of a b.txt\nstate of c.txt");
    String record = ".jobs/" + factory.latestJob().get("id").asText();
    assertThat(factory.ff().run("ls", record + "/state").result()).isEmpty();
  }
}
