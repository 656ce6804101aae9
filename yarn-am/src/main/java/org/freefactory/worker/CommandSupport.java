package org.freefactory.worker;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.freefactory.command.MountNamespace;
import org.freefactory.command.StepDirectory;
import org.freefactory.job.Fingerprint;
import org.freefactory.job.JobSettings;
import org.freefactory.job.WorkCalls;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.job.wire.ReadSet;
import org.freefactory.job.wire.ReadSetRequest;
import org.freefactory.job.wire.Request;
import org.freefactory.reads.FileStates;
import org.freefactory.reads.ReadRecorder;
import org.freefactory.step.Step;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What all of a worker's commands share: its mount namespace, and what it knows of their reads. */
final class CommandSupport implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(CommandSupport.class);

  private final Workplace workplace;
  private final FileStates states = new FileStates();

  /** Why each earlier read set that has been checked does not hold here; empty if it does. */
  private final Map<String, Optional<String>> objections = new HashMap<>();

  private final Set<String> reported = new HashSet<>();
  private final Queue<ReadSet> unsent = new ConcurrentLinkedQueue<>();
  private final String view = FileStates.view();
  private boolean triedNamespace;
  private volatile @Nullable MountNamespace namespace;

  CommandSupport(Workplace workplace) {
    this.workplace = workplace;
  }

  /** See {@link FileStates#view}. */
  String view() {
    return view;
  }

  /** Gives a step's directory the path that its command will know it by. */
  StepDirectory open(Step step) throws IOException, InterruptedException {
    if (!triedNamespace) {
      try {
        if (JobSettings.NAMESPACES.from(workplace.configuration())) {
          namespace = MountNamespace.create(workplace.directory());
        }
      } catch (IOException e) {
        LOG.info("Commands run without a mount namespace: {}", e.getMessage());
      }
      triedNamespace = true;
    }
    MountNamespace parent = namespace;
    if (parent != null) {
      return StepDirectory.mounted(step.directory(), parent);
    }
    // Only what a reused step has in common with one that runs.
    Fingerprint name = new Fingerprint().addAll(step.knobs()).add(step.level());
    name.add(step.level() == 0 ? "" : step.input());
    step.files().forEach(file -> name.add(file.path()).add(file.size()));
    Path links =
        Path.of(
            JobSettings.NODE_CACHE.from(workplace.configuration()),
            "free-factory-steps-" + System.getProperty("user.name"));
    return StepDirectory.linked(step.directory(), links, name.finish());
  }

  /** Returns null for a job without reuse, which is spared the filter and its limits. */
  @Nullable ReadRecorder recorder(StepDirectory directory) {
    Request request = workplace.request();
    return request.getReuse()
        ? new ReadRecorder(
            states, directory.names(), request.getCode().getKind() == CodeKind.PROGRAM)
        : null;
  }

  /** Has the master told of a set, unless it has been, and returns the set's id. */
  String report(ReadSet set) {
    if (reported.add(set.getId())) {
      unsent.add(set);
    }
    return set.getId();
  }

  /**
   * Returns the sets that must reach the master no later than the results that have ended so far.
   */
  List<ReadSet> takeUnsent() {
    List<ReadSet> sets = new ArrayList<>();
    for (ReadSet set = unsent.poll(); set != null; set = unsent.poll()) {
      sets.add(set);
    }
    return sets;
  }

  /** Says why an earlier step with this read set cannot be reused on this node, if it cannot. */
  Optional<String> objection(String id) throws IOException {
    Optional<String> objection = objections.get(id);
    if (objection == null) {
      ReadSet set = workplace.master().call(WorkCalls.READ_SET, new ReadSetRequest(id));
      objection = states.objection(set, !workplace.request().getSalt().isEmpty());
      objections.put(id, objection);
    }
    return objection;
  }

  @Override
  public void close() {
    MountNamespace own = namespace;
    if (own != null) {
      namespace = null;
      own.close();
    }
  }
}
