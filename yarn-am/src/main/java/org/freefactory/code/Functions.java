package org.freefactory.code;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.eclipse.jgit.revwalk.RevCommit;
import org.freefactory.job.JobSettings;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.step.StepFunction;
import org.freefactory.text.Printable;

/**
 * Finds a function by what a user calls it. The first of these that fits is taken: the name of one
 * that ships; a local path; {@code NAME} or {@code NAME@REVISION} in a repository. {@code #NAME} at
 * the end picks one of several in a jar.
 */
public final class Functions {
  private static final String HEAD = "HEAD";

  /** A place, and which of the functions there is meant; empty if there should be only one. */
  private record Reference(String where, String member) {
    static Reference of(String text) {
      int hash = text.lastIndexOf('#');
      return hash < 0
          ? new Reference(text, "")
          : new Reference(text.substring(0, hash), text.substring(hash + 1));
    }

    FoundFunction pick(List<FoundFunction> functions) {
      return FunctionFiles.pick(functions, member, where);
    }
  }

  private final List<String> repositories;

  public Functions(List<String> repositories) {
    this.repositories = List.copyOf(repositories);
  }

  /** Finds a function that ships, or is on the local disk. */
  public static Optional<FoundFunction> findHere(String text) throws IOException {
    Optional<FoundFunction> shipped = builtIn(text);
    Reference reference =
        Files.exists(Path.of(text)) ? new Reference(text, "") : Reference.of(text);
    if (shipped.isPresent()
        || reference.where().isEmpty()
        || !Files.exists(Path.of(reference.where()))) {
      return shipped;
    }
    return Optional.of(reference.pick(local(Path.of(reference.where()))));
  }

  /** Finds a function in the first repository that has it. */
  public FoundFunction findInGit(String text) throws IOException {
    Reference reference = Reference.of(text);
    String[] parts = reference.where().split("@", 2);
    return reference.pick(inGit(parts[0], parts.length == 1 ? HEAD : parts[1]));
  }

  /** Finds today's revision of a job's function: the tip of its branch, or else of HEAD. */
  public static FoundFunction current(Code code) throws IOException {
    if (code.getKind() == CodeKind.BUILT_IN) {
      return builtIn(code.getName())
          .orElseThrow(() -> new FileNotFoundException(code.getName() + " no longer ships"));
    }
    if (code.getCommit().isEmpty()) {
      return FunctionFiles.pick(local(Path.of(code.getOrigin())), code.getName(), code.getOrigin());
    }
    String revision;
    try (GitRepository git = GitRepository.open(code.getOrigin())) {
      revision = git.isBranch(code.getRevision()) ? code.getRevision() : HEAD;
    }
    return FunctionFiles.pick(
        new Functions(List.of(code.getOrigin())).inGit(code.getPath(), revision),
        code.getName(),
        code.getPath());
  }

  /**
   * Lists the functions that ship, and those at the top of each repository's HEAD.
   *
   * @param problems told of each that cannot be read
   */
  public List<FoundFunction> all(Consumer<String> problems) throws IOException {
    List<FoundFunction> all = new ArrayList<>();
    for (StepFunction function : JavaFunctions.builtIn()) {
      all.add(FunctionFiles.builtIn(function));
    }
    for (String location : repositories) {
      try (GitRepository git = GitRepository.open(location)) {
        git.whyHeadIsAmbiguous().ifPresent(problems);
        Optional<RevCommit> head = git.commit(HEAD);
        for (String path : head.isEmpty() ? List.<String>of() : git.candidates(head.get())) {
          try {
            all.addAll(git.read(head.orElseThrow(), path, HEAD));
          } catch (IOException | IllegalArgumentException e) {
            problems.accept(e.getMessage());
          }
        }
      }
    }
    return all;
  }

  /** Finds a function that ships. */
  public static Optional<FoundFunction> builtIn(String name) throws IOException {
    for (StepFunction function : JavaFunctions.builtIn()) {
      if (function.name().equals(name)) {
        return Optional.of(FunctionFiles.builtIn(function));
      }
    }
    return Optional.empty();
  }

  private static List<FoundFunction> local(Path path) throws IOException {
    Path absolute = path.toAbsolutePath().normalize();
    List<FoundFunction> functions = FunctionFiles.read(absolute);
    functions.forEach(function -> function.code().setOrigin(absolute.toString()));
    return functions;
  }

  private List<FoundFunction> inGit(String name, String revision) throws IOException {
    boolean revisionKnown = repositories.isEmpty();
    Optional<String> ambiguity = Optional.empty();
    for (String location : name.matches("[^/].*") ? repositories : List.<String>of()) {
      try (GitRepository git = GitRepository.open(location)) {
        Optional<RevCommit> commit = git.commit(revision);
        if (revision.equals(HEAD) && ambiguity.isEmpty()) {
          ambiguity = git.whyHeadIsAmbiguous();
        }
        revisionKnown |= commit.isPresent();
        for (String path : List.of(name, name + ".jar")) {
          if (commit.isPresent() && git.has(commit.get(), path)) {
            return git.read(commit.get(), path, revision);
          }
        }
      }
    }
    if (ambiguity.isPresent()) {
      throw new FileNotFoundException(
          "Cannot look for '%s'. %s".formatted(Printable.of(name), ambiguity.get()));
    }
    if (!revisionKnown && !revision.equals(HEAD)) {
      throw new FileNotFoundException(
          "Cannot look for '%s': no repository has the revision %s"
              .formatted(Printable.of(name), Printable.of(revision)));
    }
    String looked =
        repositories.isEmpty()
            ? "no repository is set in " + JobSettings.REPOSITORIES
            : "no repository has it at " + Printable.of(revision);
    throw new FileNotFoundException(
        "There is no function '%s': it does not ship, is no local path, and %s. See 'ff functions'."
            .formatted(Printable.of(name), looked));
  }
}
