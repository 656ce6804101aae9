package org.freefactory.functions;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import org.freefactory.compression.Compression;
import org.freefactory.compression.Decompressed;
import org.freefactory.manifest.TreePath;
import org.freefactory.records.Cursor;
import org.freefactory.records.Framing;
import org.freefactory.records.RecordSink;
import org.freefactory.sorting.Run;
import org.freefactory.sorting.Shuffle;
import org.freefactory.sorting.Sorter;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** A {@link Shuffle} of the input's own records. */
public final class Sort implements StepFunction {
  private static final String TERASORT = "terasort";
  private static final int TERASORT_BYTES = 100;

  /** A block of scratch. Dealing out that much takes well under a second. */
  private static final long HAUL_BYTES = 64 << 20;

  private static final Knob RECORDS =
      Knob.choice("records", List.of("lines", TERASORT), "Lines, or rows of 100 bytes.");

  private final Run run = new Run();

  @Override
  public String name() {
    return "sort";
  }

  @Override
  public String description() {
    return "Writes sorted.txt: the lines of all files, in the order of LC_ALL=C sort.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(RECORDS, Knobs.GLOB, Knobs.SEGMENT_BYTES);
  }

  @Override
  public void run(Step step) throws IOException {
    boolean rows = RECORDS.from(step).equals(TERASORT);
    Shuffle shuffle =
        new Records(step, rows ? Framing.fixed(TERASORT_BYTES) : Framing.lines(), run);
    if (step.level() == 0) {
      shuffle.plan(
          Knobs.chosenFiles(step).stream().filter(file -> !(rows && isHidden(file))).toList(),
          Knobs.segmentBytes(step),
          HAUL_BYTES);
    } else {
      shuffle.run(rows ? "sorted.dat" : "sorted.txt");
    }
  }

  /**
   * MapReduce leaves such files beside its rows, as {@code _partition.lst}, and never reads them.
   */
  private static boolean isHidden(InputFile file) {
    return TreePath.parse(file.path()).names().stream()
        .anyMatch(name -> name.startsWith("_") || name.startsWith("."));
  }

  private static final class Records extends Shuffle {
    private final Framing framing;

    Records(Step step, Framing framing, Run run) {
      super(step, framing, run);
      this.framing = framing;
    }

    /** Rows may begin with any bytes, so for them a signature alone does not mean compression. */
    @Override
    protected Cursor open(InputFile file, long offset) throws IOException {
      boolean plain = offset > 0 || !(framing.isText() || Compression.isSuggestedBy(file.path()));
      return new Cursor(
          plain ? file.open() : Decompressed.open(file.open(), file.path()), file.path(), offset);
    }

    @Override
    protected void sample(Cursor record, RecordSink samples) throws IOException {
      samples.accept(record.bytes(), record.start(), record.length());
    }

    @Override
    protected void map(InputFile file, Cursor records, RecordSink sink) throws IOException {
      framing.transfer(records, sink);
    }

    @Override
    protected void reduce(Sorter range, OutputStream out) throws IOException {
      range.drainTo(framing.writer(out));
    }
  }
}
