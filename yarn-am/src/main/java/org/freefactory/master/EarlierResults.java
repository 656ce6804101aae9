package org.freefactory.master;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.job.JobId;
import org.freefactory.job.JobIndex;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Entry;
import org.freefactory.job.wire.Precedent;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Result;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The steps that succeeded in the user's recent jobs of the same recipe, by their shape. Once
 * loaded, it is safe for use by many threads.
 */
final class EarlierResults {
  private static final Logger LOG = LoggerFactory.getLogger(EarlierResults.class);
  private static final int MOST_JOBS = 100;
  private static final int MOST_LAYOUTS = 4;

  private record Known(Key layout, long position) {}

  private final Spool spool;
  private final String jobInput;
  private final Map<String, List<Known>> byShape = new HashMap<>();

  /** Starts with nothing to offer. */
  EarlierResults(Spool spool, String jobInput) {
    this.spool = spool;
    this.jobInput = jobInput;
  }

  /** Reads journals, newest first, until it knows so many steps. */
  void load(Keep keep, JobId self, Request request, int mostSteps) throws IOException {
    String recipe = JobIndex.recipe(request);
    List<JobIndex.Listed> jobs =
        new JobIndex(keep)
            .ofSameFunction(request).stream()
                .filter(job -> job.recipe().equals(recipe) && !job.id().equals(self))
                .limit(MOST_JOBS)
                .toList();
    for (int i = 0; i < jobs.size() && byShape.size() < mostSteps; i++) {
      JobIndex.Listed job = jobs.get(i);
      try {
        new JobRecord(keep, job.id()).journal().read((run, entry) -> add(entry, job, mostSteps));
      } catch (IOException e) {
        LOG.warn("The rest of job {} is not reused: {}", job.id(), e.getMessage());
      }
    }
  }

  private void add(Entry entry, JobIndex.Listed job, int mostSteps) throws IOException {
    if (entry.getOutcome().getResult() == null || byShape.size() >= mostSteps) {
      return;
    }
    Tree files = entry.getFiles() == null ? null : Manifest.parse(entry.getFiles()).tree();
    String shape = new Work(entry.getInput(), files).shape(entry.getLevel(), job.input());
    List<Known> known = byShape.computeIfAbsent(shape, absent -> new ArrayList<>(1));
    Key layout = layout(files);
    if (known.size() < MOST_LAYOUTS && known.stream().noneMatch(k -> k.layout().equals(layout))) {
      known.add(new Known(layout, spool.add(entry)));
    }
  }

  /** Lists the results that a worker should consider for a step, the surest first. */
  List<Precedent> precedents(int level, Work work) throws IOException {
    if (byShape.isEmpty()) {
      return List.of();
    }
    List<Precedent> precedents = new ArrayList<>();
    Key layout = layout(work.files());
    for (Known known : byShape.getOrDefault(work.shape(level, jobInput), List.of())) {
      Entry entry = spool.read(known.position());
      Result result = entry.getOutcome().getResult();
      if (known.layout().equals(layout)) {
        precedents.add(0, new Precedent(null, result));
      } else if (!result.getLayoutBound()) {
        precedents.add(new Precedent(entry.getFiles(), result));
      }
    }
    return precedents;
  }

  /** The layout of a whole input is part of the shape already. */
  private static Key layout(@Nullable Tree files) {
    return files == null || files.entries().isEmpty() ? Key.EMPTY : Manifest.keyOf(files);
  }
}
