package org.freefactory.master;

import static java.util.Objects.requireNonNull;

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

  private record Known(String shape, Key layout) {}

  private record Source(JobId job, long position) {}

  private final Spool spool;
  private final ReadSets readSets;
  private final String jobInput;
  private final Map<Known, Source> positions = new HashMap<>();

  /** The latest few layouts of each shape, whose bytes are worth comparing. */
  private final Map<String, List<Known>> byShape = new HashMap<>();

  /** Starts with nothing to offer. */
  EarlierResults(Spool spool, ReadSets readSets, String jobInput) {
    this.readSets = readSets;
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
                .toList();
    int useful = 0;
    for (int i = 0; i < jobs.size() && useful < MOST_JOBS && positions.size() < mostSteps; i++) {
      JobIndex.Listed job = jobs.get(i);
      int before = positions.size();
      try {
        new JobRecord(keep, job.id())
            .requireOwnWork()
            .journal()
            .read((run, entry) -> add(entry, job, mostSteps));
      } catch (IOException e) {
        LOG.warn("The rest of job {} is not reused: {}", job.id(), e.getMessage());
      }
      useful += positions.size() > before ? 1 : 0;
    }
  }

  private void add(Entry entry, JobIndex.Listed job, int mostSteps) throws IOException {
    Result result = entry.getOutcome().getResult();
    readSets.add(entry.getReadSet());
    if (result != null && "".equals(result.getReadSet())) {
      // Its command may have read anything.
      return;
    }
    // Pieces are in scratch blocks, which belong to the job that wrote them.
    if (result == null || result.getPieces() != null || positions.size() >= mostSteps) {
      return;
    }
    Tree files = entry.getFiles() == null ? null : Manifest.parse(entry.getFiles()).tree();
    String shape =
        new Work(entry.getInput(), files).shape(entry.getLevel(), entry.getBuckets(), job.input());
    Known known = new Known(shape, layout(files));
    if (!positions.containsKey(known)) {
      positions.put(known, new Source(job.id(), spool.add(Entry.class, entry)));
      List<Known> alike = byShape.computeIfAbsent(shape, absent -> new ArrayList<>(1));
      if (alike.size() < MOST_LAYOUTS) {
        alike.add(known);
      }
    }
  }

  /** Lists the results that a worker should consider for a step, the surest first. */
  List<Precedent> precedents(int level, Work work, String buckets) throws IOException {
    if (byShape.isEmpty()) {
      return List.of();
    }
    List<Precedent> precedents = new ArrayList<>();
    Known own = new Known(work.shape(level, buckets, jobInput), layout(work.files()));
    if (positions.containsKey(own)) {
      precedents.add(
          new Precedent(null, entry(own).getOutcome().getResult(), source(own).job().text()));
    }
    for (Known other : byShape.getOrDefault(own.shape(), List.of())) {
      if (!other.equals(own)) {
        Entry entry = entry(other);
        Result result = entry.getOutcome().getResult();
        if (!result.getLayoutBound()) {
          precedents.add(new Precedent(entry.getFiles(), result, source(other).job().text()));
        }
      }
    }
    return precedents;
  }

  private Entry entry(Known known) throws IOException {
    return spool.read(Entry.class, source(known).position());
  }

  private Source source(Known known) {
    return requireNonNull(positions.get(known));
  }

  /** The layout of a whole input is part of the shape already. */
  private static Key layout(@Nullable Tree files) {
    return files == null || files.entries().isEmpty() ? Key.EMPTY : Manifest.keyOf(files);
  }
}
