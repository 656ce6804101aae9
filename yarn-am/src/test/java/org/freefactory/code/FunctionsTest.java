package org.freefactory.code;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.spi.ToolProvider;
import org.eclipse.jgit.api.Git;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FunctionsTest {
  private static final String HEADER =
      """
      #!/bin/sh
      # ff-description: Finds things.
      # ff-knob: pattern What to look for.
      // ff-knob: label="two words" What to call them.
      # ff-knob: suffix= Goes after each.
      """;

  @TempDir Path directory;

  @Test
  void programDeclaresKnobsAndOthersAreRefused() throws IOException {
    Declaration declared = local(HEADER).declaration();
    assertThat(declared.description()).isEqualTo("Finds things.");
    assertThat(declared.settle(Map.of("pattern", "x")))
        .isEqualTo(Map.of("pattern", "x", "label", "two words", "suffix", ""));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> declared.settle(Map.of("patern", "x")))
        .withMessage("find.sh has no knob 'patern'. It takes pattern, label, suffix.");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> declared.settle(Map.of()))
        .withMessage("find.sh needs -k pattern=VALUE: What to look for.");
  }

  @Test
  void functionInAJarChecksItsKnobsWithAnyOfItsClasses() throws IOException {
    Path source =
        Files.writeString(
            directory.resolve("Even.java"),
            """
            import java.util.*;
            import org.freefactory.step.*;

            public class Even implements StepFunction {
              public String name() { return "even"; }
              public String description() { return ""; }
              public List<Knob> knobs() { return List.of(Knob.number("n", 0, 0, 9999, "")); }
              public void checkKnobs(Map<String, String> knobs) { Rule.check(knobs.get("n")); }
              public void run(Step step) {}
            }

            class Rule {
              static void check(String n) {
                if (Long.parseLong(n) % 2 > 0) throw new IllegalArgumentException(n + " is odd");
              }
            }
            """);
    Path classes = directory.resolve("classes");
    Path services = Files.createDirectories(classes.resolve("META-INF/services"));
    Files.writeString(services.resolve("org.freefactory.step.StepFunction"), "Even");
    String classPath = System.getProperty("java.class.path");
    String jar = directory.resolve("even.jar").toString();
    tool("javac", "-proc:none", "-cp", classPath, "-d", classes.toString(), source.toString());
    tool("jar", "cf", jar, "-C", classes.toString(), ".");

    Declaration declared = Functions.findHere(jar).orElseThrow().declaration();
    assertThat(declared.settle(Map.of("n", "1k"))).containsEntry("n", "1024");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> declared.settle(Map.of("n", "7")))
        .withMessage("7 is odd");
  }

  private static void tool(String name, String... arguments) {
    assertThat(ToolProvider.findFirst(name).orElseThrow().run(System.out, System.err, arguments))
        .isZero();
  }

  @Test
  void programThatCouldNotStartIsRefusedWithTheCause() {
    assertThatIOException()
        .isThrownBy(() -> local(HEADER.replace("\n", "\r\n")))
        .withMessageContaining("Windows line ends");
    assertThatIOException()
        .isThrownBy(() -> local("\ufeff" + HEADER))
        .withMessageContaining("byte-order mark");
    assertThatIOException()
        .isThrownBy(() -> local("#!/bin/sh\n# ff-knobs: a"))
        .withMessageContaining("ff-knobs: a");
  }

  @Test
  void gitGivesTheFilesOfARevisionWithItsCommit() throws Exception {
    String first;
    String second;
    try (Git git = Git.init().setDirectory(directory.toFile()).setInitialBranch("main").call()) {
      first = commit(git, "one");
      git.tag().setName("v1").setAnnotated(false).call();
      git.branchCreate().setName("stable").call();
      second = commit(git, "two");
    }
    Files.writeString(directory.resolve("find/data"), "uncommitted");

    for (String location : List.of(directory.toString(), directory.toUri().toString())) {
      Functions functions = new Functions(List.of(location));
      FoundFunction tagged = functions.findInGit("find@v1");
      assertThat(tagged.code().getCommit()).isEqualTo(first);
      assertThat(tagged.files()).containsOnlyKeys("run", "data");
      assertThat(new String(tagged.files().get("data"), UTF_8)).isEqualTo("one");
      assertThat(functions.findInGit("find").code().getCommit()).isEqualTo(second);
      assertThat(Functions.current(tagged.code()).code().getCommit()).isEqualTo(second);
      assertThat(Functions.current(functions.findInGit("find@stable").code()).code().getCommit())
          .isEqualTo(first);
      List<String> problems = new ArrayList<>();
      assertThat(functions.all(problems::add))
          .extracting(f -> f.code().getName())
          .containsExactly("find");
      assertThat(problems).isEmpty();
      assertThatIOException()
          .isThrownBy(() -> functions.findInGit("find@v9"))
          .withMessage("Cannot look for 'find': no repository has the revision v9");
      assertThatIOException()
          .isThrownBy(() -> functions.findInGit("fund@v1"))
          .withMessageContaining("no function 'fund'");
    }
  }

  @Test
  void cloneCanBeDeletedTheMomentItIsMade() throws Exception {
    String head;
    try (Git git = Git.init().setDirectory(directory.toFile()).setInitialBranch("trunk").call()) {
      head = commit(git, "one");
    }

    for (int i = 0; i < 60; i++) {
      GitRepository.open(directory.toUri().toString()).close();
    }
    try (GitRepository clone = GitRepository.open(directory.toUri().toString())) {
      assertThat(clone.commit("HEAD").orElseThrow().name()).isEqualTo(head);
      assertThat(clone.isBranch("trunk")).isTrue();
    }
  }

  private String commit(Git git, String data) throws Exception {
    Path function = Files.createDirectories(directory.resolve("find"));
    Files.writeString(function.resolve("run"), HEADER);
    Files.writeString(function.resolve("data"), data);
    git.add().addFilepattern(".").call();
    return git.commit().setMessage(data).setSign(false).call().name();
  }

  private FoundFunction local(String program) throws IOException {
    Path file = Files.writeString(directory.resolve("find.sh"), program);
    return Functions.findHere(file.toString()).orElseThrow();
  }
}
