package org.freefactory.submit;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.job.Blocks;
import org.freefactory.job.JobId;
import org.freefactory.job.JobIndex;
import org.freefactory.job.JobIndex.Listed;
import org.freefactory.job.JobRecord;
import org.freefactory.job.Requests;
import org.freefactory.job.wire.LevelCount;
import org.freefactory.job.wire.ReadSet;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.reads.FileStates;
import org.jspecify.annotations.Nullable;

/** Looks for an earlier job that answers for the whole of a new one, or says why there is none. */
final class WholeJobReuse {
  /** So many jobs of the same request are tried, newest first. */
  private static final int MOST_TRIED = 20;

  private final Keep keep;
  private final FileStates files = new FileStates();
  private final Request request;
  private String whyNot = "";
  private @Nullable ReadSet reads;

  WholeJobReuse(Keep keep, Request request) {
    this.keep = keep;
    this.request = request;
  }

  /** Returns the status of a job that takes all of its steps from an earlier one. */
  Optional<Status> find() throws IOException {
    List<Listed> earlier = new JobIndex(keep).ofSameFunction(request);
    String recipe = JobIndex.recipe(request);
    List<Listed> same =
        earlier.stream()
            .filter(job -> job.recipe().equals(recipe) && job.input().equals(request.getInput()))
            .limit(MOST_TRIED)
            .toList();
    for (Listed job : same) {
      Optional<Status> answer = answerOf(job.id());
      if (answer.isPresent()) {
        return answer;
      }
    }
    if (whyNot.isEmpty()) {
      whyNot = explain(earlier, recipe);
    }
    return Optional.empty();
  }

  /** Why {@link #find} found nothing. */
  String whyNot() {
    return whyNot;
  }

  private Optional<Status> answerOf(JobId job) throws IOException {
    Status status;
    try {
      status = new JobRecord(keep, job).requireOwnWork().status();
    } catch (FileNotFoundException expired) {
      return Optional.empty();
    } catch (AccessControlException e) {
      note("another user has written in the record of the same job, " + job);
      return Optional.empty();
    }
    if (status.getState() != State.SUCCEEDED) {
      note("the same job, " + job + ", has not succeeded");
      return Optional.empty();
    }
    if (Requests.runsCommands(request)) {
      Optional<String> objection = objectionToCommands(job);
      if (objection.isPresent()) {
        note(objection.get());
        return Optional.empty();
      }
    }
    try {
      Tree output = (Tree) keep.read(KeepPaths.of(Key.parse(status.getOutput())));
      Blocks.secure(keep.blocks(), Blocks.of(output), Requests.outputStorage(request));
    } catch (IOException e) {
      note("blocks of the output of the same job, " + job + ", are gone");
      return Optional.empty();
    }
    return Optional.of(
        Status.newBuilder()
            .setLevels(status.getLevels())
            .setReusedSteps(status.getLevels().stream().mapToInt(LevelCount::getDone).sum())
            .setReusedJob(Objects.requireNonNullElse(status.getReusedJob(), job.text()))
            .setOutput(status.getOutput())
            .setExecutables(status.getExecutables())
            .build());
  }

  /**
   * Only on one of its nodes can this process tell whether the files that a job read are the same.
   */
  private Optional<String> objectionToCommands(JobId job) throws IOException {
    JobRecord record = new JobRecord(keep, job);
    if (!Requests.joins(request) && Requests.joins(record.request())) {
      return Optional.of("the same job, " + job + ", had --join");
    }
    reads = record.reads().orElse(null);
    if (reads == null) {
      return Optional.of("the same job, " + job + ", recorded no reads");
    }
    String view = FileStates.view();
    if (view.isEmpty() || !reads.getViews().contains(view)) {
      return Optional.of(
          "the files that job " + job + " read are checked on the nodes, step by step");
    }
    return files
        .objection(reads, !request.getSalt().isEmpty())
        .map(change -> change + " (since job " + job + ")");
  }

  /** What the commands of the job that {@link #find} found had read. */
  Optional<ReadSet> reads() {
    return Optional.ofNullable(reads);
  }

  private void note(String reason) {
    whyNot = whyNot.isEmpty() ? reason : whyNot;
  }

  /** Compares with the nearest job: one of the same recipe, or else input, or else the latest. */
  private String explain(List<Listed> earlier, String recipe) throws IOException {
    Optional<Listed> nearest =
        earlier.stream()
            .filter(job -> job.recipe().equals(recipe))
            .findFirst()
            .or(
                () ->
                    earlier.stream().filter(j -> j.input().equals(request.getInput())).findFirst())
            .or(() -> earlier.stream().findFirst());
    if (nearest.isEmpty()) {
      return "no earlier job ran this function";
    }
    JobId job = nearest.get().id();
    try {
      return "it differs from job "
          + job
          + " in "
          + differences(new JobRecord(keep, job).request());
    } catch (FileNotFoundException e) {
      return "the record of job " + job + " is gone";
    }
  }

  private String differences(Request other) {
    List<String> found = new ArrayList<>();
    if (!other.getCode().getKey().equals(request.getCode().getKey())
        || !other.getCode().getEntry().equals(request.getCode().getEntry())) {
      found.add("the function's code");
    }
    changed(other.getKnobs(), request.getKnobs()).forEach(name -> found.add("the knob " + name));
    changed(other.getShared(), request.getShared())
        .forEach(name -> found.add("the shared input " + name));
    changed(other.getEnvironment(), request.getEnvironment())
        .forEach(name -> found.add("the variable " + name));
    if (!other.getSalt().equals(request.getSalt())) {
      found.add("--salt");
    }
    if (!other.getInput().equals(request.getInput())) {
      found.add("the input");
    }
    return found.isEmpty() ? "the release that ran it" : String.join(", ", found);
  }

  private static Set<String> changed(Map<String, String> before, Map<String, String> now) {
    Set<String> names = new TreeSet<>(before.keySet());
    names.addAll(now.keySet());
    names.removeIf(name -> Objects.equals(before.get(name), now.get(name)));
    return names;
  }
}
