package org.freefactory.sorting;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.freefactory.records.Cursor;
import org.freefactory.records.Cutter;
import org.freefactory.records.Framing;
import org.freefactory.records.Portion;
import org.freefactory.records.RecordSink;
import org.freefactory.step.Bucket;
import org.freefactory.step.InputFile;
import org.freefactory.step.Step;

/**
 * One step of a job that sorts records into one output file.
 *
 * <ol start="0">
 *   <li>The first step cuts the input into portions.
 *   <li>A step for each {@link Haul} of portions takes samples, evenly by bytes.
 *   <li>One step sorts the samples, and takes every so many as the bounds between ranges.
 *   <li>A step for each haul writes its records to their ranges' buckets.
 *   <li>A step for each range sorts its bucket, and writes its part of the file.
 * </ol>
 */
public abstract class Shuffle {
  private static final int SAMPLE = 1;
  private static final int CHOOSE = 2;
  private static final int SCATTER = 3;
  private static final int GATHER = 4;
  private static final Bucket SAMPLES = new Bucket(SAMPLE, 0);
  private static final Bucket BOUNDS = new Bucket(CHOOSE, 0);

  private static final int SAMPLES_PER_RANGE = 32;
  private static final int MOST_RANGES = 4096;

  /** Portions times ranges, well inside what a job may have. */
  private static final int MOST_PIECES = 1_500_000;

  /** Portions are grouped only as far as leaves work for so many workers. */
  private static final int ENOUGH_HAULS = 14;

  private static final int LONGEST_SAMPLE = 16 << 10;
  private static final String EVERY = ", a sample every ";

  private final Step step;
  private final Framing framing;
  private final Run run;

  protected Shuffle(Step step, Framing framing, Run run) {
    this.run = run;
    this.step = step;
    this.framing = framing;
  }

  /** Opens a file or, from a positive offset, a later segment of one. */
  protected abstract Cursor open(InputFile file, long offset) throws IOException;

  /** Gives a bound that would suit the cursor's current record, if any would. */
  protected abstract void sample(Cursor record, RecordSink samples) throws IOException;

  /** Gives the records to be sorted that a file's own records lead to. */
  protected abstract void map(InputFile file, Cursor records, RecordSink sink) throws IOException;

  /** Writes one range's part of the output. */
  protected abstract void reduce(Sorter range, OutputStream out) throws IOException;

  /**
   * Runs the first step.
   *
   * @param size of a portion and of a range, or 0 for what suits the input
   * @param haul the most bytes for which a step takes several portions
   */
  public final void plan(List<InputFile> files, long size, long haul) throws IOException {
    long total = files.stream().mapToLong(InputFile::size).sum();
    long bytes = size > 0 ? size : Cutter.sizeFor(total);
    List<Portion> portions = Portion.of(files, framing, bytes);
    long spacing = Math.max(1, bytes / SAMPLES_PER_RANGE);
    for (Haul each : Haul.of(portions, Math.min(haul, total / ENOUGH_HAULS))) {
      step.queue(SAMPLE, each.input() + EVERY + spacing, each.files());
      step.queue(SCATTER, each.input(), each.files(), List.of(BOUNDS));
    }
    int ranges = Math.max(1, Math.min(MOST_RANGES, MOST_PIECES / (portions.size() + 1)));
    step.queue(CHOOSE, Integer.toString(ranges), List.of(), List.of(SAMPLES));
  }

  /** Runs any later step. */
  public final void run(String outputPath) throws IOException {
    switch (step.level()) {
      case SAMPLE -> takeSamples();
      case CHOOSE -> chooseBounds(Integer.parseInt(step.input()));
      case SCATTER -> scatter();
      default -> {
        try (OutputStream out = new RecordBuffer(step.create(outputPath))) {
          reduce(sorted(step.buckets().get(0)), out);
        }
      }
    }
  }

  private void takeSamples() throws IOException {
    int every = step.input().lastIndexOf(EVERY);
    long spacing = Long.parseLong(step.input().substring(every + EVERY.length()));
    for (Portion portion : Haul.parse(step.input().substring(0, every), step.files()).portions()) {
      takeSamples(portion, new Sampler(framing, spacing, portion.input().hashCode()));
    }
  }

  private void takeSamples(Portion portion, Sampler sampler) throws IOException {
    RecordSink out = framing.writer(step.write(SAMPLES.number()));
    RecordSink samples =
        (bytes, start, length) -> out.accept(bytes, start, Math.min(length, LONGEST_SAMPLE));
    for (InputFile file : portion.files()) {
      try (Cursor records = open(file, portion.offset())) {
        while (sampler.next(records)) {
          sample(records, samples);
        }
      }
    }
  }

  private void chooseBounds(int mostRanges) throws IOException {
    Sorter samples = sorted(SAMPLES);
    long total = samples.count();
    long ranges = Math.max(1, Math.min(mostRanges, Math.round((double) total / SAMPLES_PER_RANGE)));
    RecordSink bounds = framing.writer(step.write(BOUNDS.number()));
    samples.drainTo(
        new RecordSink() {
          private long seen;

          @Override
          public void accept(byte[] bytes, int start, int length) throws IOException {
            if (seen > 0 && seen * ranges / total > (seen - 1) * ranges / total) {
              bounds.accept(bytes, start, length);
            }
            seen++;
          }
        });
    for (int range = 0; range < ranges; range++) {
      step.queue(GATHER, "range " + range, List.of(), List.of(new Bucket(SCATTER, range)));
    }
  }

  private void scatter() throws IOException {
    List<byte[]> bounds = new ArrayList<>();
    read(
        BOUNDS,
        (bytes, start, length) -> bounds.add(Arrays.copyOfRange(bytes, start, start + length)));
    List<RecordSink> buckets = new ArrayList<>();
    for (int range = 0; range <= bounds.size(); range++) {
      buckets.add(framing.writer(step.write(range)));
    }
    for (Portion portion : Haul.parse(step.input(), step.files()).portions()) {
      Ranges ranges = new Ranges(bounds, buckets, portion.input().hashCode());
      for (InputFile file : portion.files()) {
        try (Cursor records = open(file, portion.offset())) {
          map(file, records, ranges);
        }
      }
    }
  }

  private Sorter sorted(Bucket bucket) throws IOException {
    Sorter sorter = new Sorter(framing, step.directory(), run);
    read(bucket, sorter);
    return sorter;
  }

  private void read(Bucket bucket, RecordSink sink) throws IOException {
    try (Cursor records = new Cursor(step.read(bucket), bucket.toString(), 0)) {
      framing.transfer(records, sink);
    }
  }
}
