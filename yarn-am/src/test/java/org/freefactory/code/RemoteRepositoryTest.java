package org.freefactory.code;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jgit.api.Git;
import org.eclipse.jgit.util.SystemReader;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A script stands in for ssh, and runs the real git-upload-pack on this machine. */
class RemoteRepositoryTest {
  private final SystemReader system = SystemReader.getInstance();

  @TempDir Path temp;
  private Path repository;
  private Git git;
  private String first;

  @BeforeEach
  void makeRepository() throws Exception {
    repository = temp.resolve("lab's code");
    git = Git.init().setDirectory(repository.toFile()).setInitialBranch("main").call();
    first = commit("one");
    Files.writeString(
        temp.resolve("ssh"),
        """
        cd "$(dirname "$0")"
        echo "$*" > arguments
        for last; do :; done
        exec sh -c "$last"
        """);
    useAsSsh("sh '" + temp.resolve("ssh") + "'");
  }

  @AfterEach
  void restore() {
    SystemReader.setInstance(system);
    git.close();
  }

  private void useAsSsh(String command) {
    SystemReader.setInstance(
        new SystemReader.Delegate(system) {
          @Override
          public String getenv(String variable) {
            return variable.equals("GIT_SSH_COMMAND") ? command : super.getenv(variable);
          }
        });
  }

  private static void requireGit() throws Exception {
    boolean present =
        new ProcessBuilder("sh", "-c", "command -v git-upload-pack").start().waitFor() == 0;
    assumeTrue(present || "1".equals(System.getenv("FF_REQUIRE_ALL")), "Needs git");
  }

  private String commit(String text) throws Exception {
    Files.createDirectories(repository.resolve("find"));
    Files.writeString(repository.resolve("find/run"), "#!/bin/sh\necho " + text);
    git.add().addFilepattern(".").call();
    return git.commit().setMessage(text).setSign(false).call().name();
  }

  private static String commitOf(String function, String... locations) throws IOException {
    return new Functions(List.of(locations)).findInGit(function).code().getCommit();
  }

  private List<String> everyKindOfLocation() throws Exception {
    requireGit();
    return List.of(
        repository.toString(), repository.toUri().toString(), "git@localhost:lab's code");
  }

  @Test
  void functionComesOverSshAndIsFoundAgainFromItsRecord() throws Exception {
    requireGit();
    FoundFunction found = new Functions(List.of("git@localhost:lab's code")).findInGit("find@main");
    assertThat(found.code().getCommit()).isEqualTo(first);
    assertThat(temp.resolve("arguments")).content().startsWith("git@localhost git-upload-pack ");

    String second = commit("two");
    assertThat(Functions.current(found.code()).code().getCommit()).isEqualTo(second);
    assertThat(commitOf("find", "ssh://localhost:2222" + repository)).isEqualTo(second);
    assertThat(temp.resolve("arguments")).content().startsWith("-p 2222 localhost git-upload-pack");
  }

  @Test
  void failureOverSshGivesItsCause() throws Exception {
    requireGit();
    assertThatIOException()
        .isThrownBy(() -> commitOf("find", "git@localhost:missing"))
        .withMessageContaining("does not appear to be a git repository");
    useAsSsh("echo 'Permission denied (publickey).' >&2; false");
    assertThatIOException()
        .isThrownBy(() -> commitOf("find", "git@localhost:lab"))
        .withMessage(
            "Cannot read the repository git@localhost:lab: Permission denied (publickey).");
  }

  @Test
  void hostThatSshWouldTakeForAnOptionIsRefused() {
    assertThatIOException()
        .isThrownBy(() -> commitOf("find", "ssh://-v/lab"))
        .withMessageContaining("cannot begin with -");
    assertThat(temp.resolve("arguments")).doesNotExist();
  }

  @Test
  void unbornHeadStandsForTheOnlyBranch() throws Exception {
    git.getRepository().updateRef("HEAD").link("refs/heads/master");
    for (String location : everyKindOfLocation()) {
      assertThat(commitOf("find", location)).isEqualTo(first);
      assertThat(commitOf("find@main", location)).isEqualTo(first);
    }
  }

  @Test
  void unbornHeadBesideSeveralBranchesAsksForOne() throws Exception {
    git.branchCreate().setName("master").call();
    git.getRepository().updateRef("HEAD").link("refs/heads/trunk");
    for (String location : everyKindOfLocation()) {
      assertThat(commitOf("find@master", location)).isEqualTo(first);
      assertThatIOException()
          .isThrownBy(() -> commitOf("find", location))
          .withMessageEndingWith("Say NAME@BRANCH, where BRANCH is one of main, master");
      List<String> problems = new ArrayList<>();
      assertThat(new Functions(List.of(location)).all(problems::add)).isEmpty();
      assertThat(problems).singleElement().asString().contains("names no commit");
    }
  }

  @Test
  void emptyRepositoryIsPassedOver() throws Exception {
    Path empty = temp.resolve("empty");
    Git.init().setBare(true).setDirectory(empty.toFile()).call().close();
    requireGit();
    assertThat(commitOf("find", empty.toUri().toString(), "localhost:empty", repository.toString()))
        .isEqualTo(first);
  }

  @Test
  void detachedHeadIsFetchedThoughNoBranchHasIt() throws Exception {
    git.checkout().setName(first).call();
    String detached = commit("two");
    for (String location : everyKindOfLocation()) {
      assertThat(commitOf("find", location)).isEqualTo(detached);
    }
  }
}
