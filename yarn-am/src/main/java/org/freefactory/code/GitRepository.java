package org.freefactory.code;

import static org.eclipse.jgit.lib.ConfigConstants.CONFIG_GC_SECTION;
import static org.eclipse.jgit.lib.ConfigConstants.CONFIG_KEY_AUTODETACH;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.commons.io.file.PathUtils;
import org.eclipse.jgit.api.Git;
import org.eclipse.jgit.api.errors.GitAPIException;
import org.eclipse.jgit.api.errors.InvalidRemoteException;
import org.eclipse.jgit.api.errors.JGitInternalException;
import org.eclipse.jgit.api.errors.TransportException;
import org.eclipse.jgit.errors.MissingObjectException;
import org.eclipse.jgit.errors.NoRemoteRepositoryException;
import org.eclipse.jgit.errors.RevisionSyntaxException;
import org.eclipse.jgit.lib.Constants;
import org.eclipse.jgit.lib.FileMode;
import org.eclipse.jgit.lib.ObjectId;
import org.eclipse.jgit.lib.ObjectLoader;
import org.eclipse.jgit.lib.Ref;
import org.eclipse.jgit.lib.RefUpdate;
import org.eclipse.jgit.lib.Repository;
import org.eclipse.jgit.lib.StoredConfig;
import org.eclipse.jgit.revwalk.RevCommit;
import org.eclipse.jgit.transport.FetchResult;
import org.eclipse.jgit.transport.SshTransport;
import org.eclipse.jgit.treewalk.TreeWalk;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/** Reads functions out of commits. A repository that is not a local directory is cloned first. */
final class GitRepository implements Closeable {
  /** Where a clone's HEAD points until the origin's is known. It must be none of its branches. */
  private static final String UNBORN = "unborn-head-of-the-origin";

  private final String origin;
  private final Repository repository;
  private final @Nullable Path clone;

  private GitRepository(String origin, Repository repository, @Nullable Path clone) {
    this.origin = origin;
    this.repository = repository;
    this.clone = clone;
  }

  static GitRepository open(String location) throws IOException {
    File local = new File(location).getAbsoluteFile();
    if (local.isDirectory()) {
      return new GitRepository(local.getCanonicalPath(), Git.open(local).getRepository(), null);
    }
    // A password in the URL must reach neither a message nor the job's record.
    String shown = location.replaceFirst("://[^/]*:[^/]*@", "://");
    Path clone = Files.createTempDirectory("functions");
    try {
      copy(location, clone);
      return new GitRepository(shown, Git.open(clone.toFile()).getRepository(), clone);
    } catch (GitAPIException | JGitInternalException | IOException e) {
      PathUtils.deleteDirectory(clone);
      throw new IOException("Cannot read the repository " + shown + ": " + e.getMessage(), e);
    }
  }

  /**
   * Makes a bare clone. JGit's clone command would leave a garbage collection running behind it,
   * which makes and removes files while the clone is being deleted.
   */
  private static void copy(String location, Path clone) throws GitAPIException, IOException {
    try (Git git =
        Git.init().setBare(true).setInitialBranch(UNBORN).setDirectory(clone.toFile()).call()) {
      StoredConfig config = git.getRepository().getConfig();
      config.setBoolean(CONFIG_GC_SECTION, null, CONFIG_KEY_AUTODETACH, false);
      config.save();
      Ref head =
          fetch(git, location, "+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*")
              .getAdvertisedRef(Constants.HEAD);
      if (head != null && head.getObjectId() != null) {
        // Asking for HEAD fails where it is unborn, and is needed only where it is detached.
        if (!git.getRepository().getObjectDatabase().has(head.getObjectId())) {
          fetch(git, location, Constants.HEAD);
        }
        RefUpdate update = git.getRepository().updateRef(Constants.HEAD, true);
        update.setNewObjectId(head.getObjectId());
        update.forceUpdate();
      }
    }
  }

  private static FetchResult fetch(Git git, String location, String... refSpecs)
      throws GitAPIException, IOException {
    Repository clone = git.getRepository();
    SshCommandSessionFactory ssh =
        new SshCommandSessionFactory(
            clone.getConfig(), clone.getDirectory().toPath().resolve("ssh.log"));
    try {
      return git.fetch()
          .setRemote(location)
          .setRefSpecs(refSpecs)
          .setTransportConfigCallback(
              transport -> {
                if (transport instanceof SshTransport overSsh) {
                  overSsh.setSshSessionFactory(ssh);
                }
              })
          .call();
    } catch (InvalidRemoteException | TransportException | IllegalThreadStateException e) {
      // JGit's "Invalid remote" gives no reason, and repeats the URL with its password. The last
      // comes of its asking for the exit status of an ssh that has hung up but not yet ended.
      Throwable reason = e.getCause() instanceof NoRemoteRepositoryException ? e.getCause() : e;
      String errors = ssh.errors();
      throw new IOException(
          errors.isEmpty()
              ? reason.getMessage()
              : Printable.of(String.join(" ", errors.lines().toList())),
          e);
    }
  }

  /**
   * Returns the branches if HEAD is unborn, and else nothing. That is the state of a repository
   * that was made with one default branch, and has only been pushed others.
   */
  private List<String> branchesBesideUnbornHead() throws IOException {
    return repository.resolve(Constants.HEAD) != null
        ? List.of()
        : repository.getRefDatabase().getRefsByPrefix(Constants.R_HEADS).stream()
            .map(branch -> Repository.shortenRefName(branch.getName()))
            .toList();
  }

  /** Says why HEAD means nothing here, if there are several branches that it could mean. */
  Optional<String> whyHeadIsAmbiguous() throws IOException {
    List<String> branches = branchesBesideUnbornHead();
    return branches.size() < 2
        ? Optional.empty()
        : Optional.of(
            "The HEAD of %s names no commit. Say NAME@BRANCH, where BRANCH is one of %s"
                .formatted(origin, Printable.of(String.join(", ", branches))));
  }

  /** Finds a revision. An unborn HEAD stands for the only branch, if there is just one. */
  Optional<RevCommit> commit(String revision) throws IOException {
    List<String> branches =
        revision.equals(Constants.HEAD) ? branchesBesideUnbornHead() : List.of();
    String meant = branches.size() == 1 ? Constants.R_HEADS + branches.get(0) : revision;
    try {
      ObjectId id = repository.resolve(meant + "^{commit}");
      return id == null ? Optional.empty() : Optional.of(repository.parseCommit(id));
    } catch (RevisionSyntaxException | MissingObjectException e) {
      return Optional.empty();
    }
  }

  boolean isBranch(String revision) throws IOException {
    String reference = Constants.R_HEADS + revision;
    return Repository.isValidRefName(reference) && repository.exactRef(reference) != null;
  }

  /** Lists what may be functions at the top: jars, executables, and directories with a program. */
  List<String> candidates(RevCommit commit) throws IOException {
    List<String> names = new ArrayList<>();
    try (TreeWalk walk = new TreeWalk(repository)) {
      walk.addTree(commit.getTree());
      while (walk.next()) {
        String name = walk.getNameString();
        if (name.endsWith(".jar")
            || FileMode.EXECUTABLE_FILE.equals(walk.getRawMode(0))
            || (walk.isSubtree() && has(commit, name + "/" + FoundFunction.PROGRAM))) {
          names.add(name);
        }
      }
    }
    return names;
  }

  boolean has(RevCommit commit, String path) throws IOException {
    try (TreeWalk walk = TreeWalk.forPath(repository, path, commit.getTree())) {
      return walk != null;
    }
  }

  /** Reads the functions at a path that the commit {@link #has}. */
  List<FoundFunction> read(RevCommit commit, String path, String revision) throws IOException {
    List<FoundFunction> functions;
    try (TreeWalk walk = TreeWalk.forPath(repository, path, commit.getTree())) {
      String name = walk.getNameString();
      functions =
          walk.isSubtree()
              ? List.of(FunctionFiles.ofDirectory(name, files(walk.getObjectId(0))))
              : FunctionFiles.ofFile(name, bytes(walk, 0));
    }
    for (FoundFunction function : functions) {
      function.code().setOrigin(origin);
      function.code().setPath(path);
      function.code().setRevision(revision);
      function.code().setCommit(commit.name());
    }
    return functions;
  }

  private SortedMap<String, byte[]> files(ObjectId directory) throws IOException {
    SortedMap<String, byte[]> files = new TreeMap<>();
    try (TreeWalk walk = new TreeWalk(repository)) {
      walk.addTree(directory);
      walk.setRecursive(true);
      for (long total = 0; walk.next(); ) {
        if (!FunctionFiles.isGitsOwn(walk.getPathString())) {
          byte[] bytes = bytes(walk, total);
          files.put(walk.getPathString(), bytes);
          total += bytes.length;
        }
      }
    }
    return files;
  }

  private byte[] bytes(TreeWalk file, long bytesSoFar) throws IOException {
    if ((file.getRawMode(0) & FileMode.TYPE_MASK) != FileMode.TYPE_FILE) {
      throw new IOException(
          "%s in %s is a link or a submodule; a function is made of plain files"
              .formatted(Printable.of(file.getPathString()), origin));
    }
    ObjectLoader object = repository.open(file.getObjectId(0));
    FoundFunction.checkSize(bytesSoFar + object.getSize(), "in " + origin);
    return object.getBytes(FoundFunction.MAX_BYTES);
  }

  @Override
  public void close() throws IOException {
    repository.close();
    if (clone != null) {
      PathUtils.deleteDirectory(clone);
    }
  }
}
