package org.freefactory.job;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.Request;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds a user's jobs, newest first, without reading their records. It is made of empty directories
 * in the user's home, so nobody is ever offered another's results. An entry may outlive its record.
 */
public final class JobIndex {
  /**
   * One job of some function.
   *
   * @param recipe see {@link #recipe}
   */
  public record Listed(JobId id, String recipe, String input) {}

  /**
   * Raise this with any change outside a function's own files that can change what a step gives,
   * such as in how commands are run or lines are read. Earlier results are then no longer reused.
   */
  private static final int STEP_SEMANTICS = 2;

  private static final Logger LOG = LoggerFactory.getLogger(JobIndex.class);

  private final Keep keep;

  private final TreePath root;

  /** Refers to the index of the connection's user. */
  public JobIndex(Keep keep) {
    this(keep, keep.user());
  }

  public JobIndex(Keep keep, String owner) {
    this.keep = keep;
    root = JobRecord.root(owner);
  }

  /** Digests all that is the same for every step of a job, and that its results depend on. */
  public static String recipe(Request request) {
    Code code = request.getCode();
    return new Fingerprint()
        .add(STEP_SEMANTICS)
        .add(code.getKind())
        .add(code.getKey())
        .add(code.getEntry())
        .addAll(request.getKnobs())
        .addAll(request.getShared())
        .addAll(request.getEnvironment())
        .add(request.getSalt())
        .finish();
  }

  public List<JobId> all() throws IOException {
    return names(root).stream().filter(JobId::isValid).map(JobId::new).toList();
  }

  /** Lists the jobs whose function has the same name as this request's. */
  public List<Listed> ofSameFunction(Request request) throws IOException {
    return names(byFunction(request)).stream()
        .map(name -> name.split("\\.", -1))
        .filter(parts -> parts.length == 3 && JobId.isValid(parts[0]))
        .map(parts -> new Listed(new JobId(parts[0]), parts[1], parts[2]))
        .toList();
  }

  public List<JobId> thatMade(Key output) throws IOException {
    String prefix = output + ".";
    return names(byOutput(output)).stream()
        .filter(name -> name.startsWith(prefix))
        .map(name -> name.substring(prefix.length()))
        .filter(JobId::isValid)
        .map(JobId::new)
        .toList();
  }

  void addRequest(JobId id, Request request) throws IOException {
    keep.mkdirs(entry(id, request), JobRecord.PRIVATE);
  }

  void addOutput(JobId id, Key output) throws IOException {
    keep.mkdirs(entry(id, output), JobRecord.PRIVATE);
  }

  void expire(JobId id, Request request, @Nullable String output, Instant when) throws IOException {
    try {
      if (output != null) {
        keep.expire(entry(id, Key.parse(output)), when);
      }
      keep.expire(entry(id, request), when);
    } catch (FileNotFoundException e) {
      LOG.info("Job {} is no longer in the index: {}", id, e.getMessage());
    }
  }

  private TreePath entry(JobId id, Request request) {
    return byFunction(request).child(id + "." + recipe(request) + "." + request.getInput());
  }

  private TreePath entry(JobId id, Key output) {
    return byOutput(output).child(output + "." + id);
  }

  private TreePath byFunction(Request request) {
    String name = new Fingerprint().add(request.getCode().getName()).finish();
    return root.resolve(TreePath.of(".by-function", name));
  }

  /** Keys share 256 directories, since one for each would be left behind when its jobs expire. */
  private TreePath byOutput(Key output) {
    return root.resolve(TreePath.of(".by-output", output.toString().substring(0, 2)));
  }

  private List<String> names(TreePath directory) throws IOException {
    List<String> names = new ArrayList<>();
    for (Entry entry : JobRecord.listIfPresent(keep, directory)) {
      names.add(entry.path().name());
    }
    Collections.reverse(names);
    return names;
  }
}
