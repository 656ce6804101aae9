package org.freefactory.console.jobs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.job.JobId;
import org.freefactory.job.JobIndex;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Request;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.submit.JobClient;

/** Follows a job's inputs back through the jobs that made them. */
public final class Provenance {
  private final Keep keep;
  private final JobClient client;
  private final String owner;
  private final Set<JobId> traced = new HashSet<>();

  public Provenance(Keep keep, JobClient client, String owner) {
    this.owner = owner;
    this.keep = keep;
    this.client = client;
  }

  /**
   * Returns the latest job that gave this name this output; or, if none did, the output's maker.
   */
  Optional<JobId> writer(TreePath name, Key output) throws IOException {
    for (JobId id : KeepPaths.keyOf(name).isPresent() ? List.<JobId>of() : makers(output)) {
      JobRecord job = new JobRecord(keep, owner, id);
      if (keep.find(job.path()).isPresent()
          && KeepPaths.absolute(name).equals(job.request().getOutputName())
          && job.status().getProblem().isEmpty()) {
        return Optional.of(id);
      }
    }
    return maker(output, id -> true);
  }

  /** Returns the first job that gave this output; any later one only repeated or copied it. */
  public Optional<JobId> maker(Key output, Predicate<JobId> eligible) throws IOException {
    List<JobId> makers = makers(output);
    for (int i = makers.size() - 1; i >= 0; i--) {
      JobId id = makers.get(i);
      if (eligible.test(id) && keep.find(new JobRecord(keep, owner, id).path()).isPresent()) {
        return Optional.of(id);
      }
    }
    return Optional.empty();
  }

  private List<JobId> makers(Key output) throws IOException {
    try {
      return new JobIndex(keep, owner).thatMade(output);
    } catch (AccessControlException e) {
      // To share one record is not to share the others.
      return List.of();
    }
  }

  /** Describes a job and its ancestors, each of them once. */
  public JobSummary trace(JobId id) throws IOException, InterruptedException {
    Request request = new JobRecord(keep, owner, id).request();
    List<String> inputs = new ArrayList<>(List.of(request.getInput()));
    inputs.addAll(new TreeMap<>(request.getShared()).values());
    inputs.addAll(new TreeMap<>(request.getPartOf()).values());
    List<JobSummary> madeFrom = new ArrayList<>();
    for (String input : inputs) {
      Optional<JobId> maker = maker(Key.parse(input), job -> job.text().compareTo(id.text()) < 0);
      if (maker.isPresent() && traced.add(maker.get())) {
        madeFrom.add(trace(maker.get()));
      }
    }
    return JobSummary.of(client, new JobRecord(keep, owner, id), madeFrom);
  }
}
