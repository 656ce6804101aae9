package org.freefactory.worker;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.blocks.Storage;
import org.freefactory.buckets.Pieces;
import org.freefactory.job.wire.Assignment;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.Result;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.step.Bucket;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.jspecify.annotations.Nullable;

/** The {@link Step} that a worker hands to a function. Closing it releases all that it holds. */
final class RunningStep implements Step, Closeable {
  private final Workplace workplace;
  private final Assignment assignment;
  private final AttemptLog log;
  private final BlockClient blocks;
  private final AttemptBlocks stored;
  private final StepInput input;
  private final StepOutput output;
  private final BucketInput bucketInput;
  private final BucketOutput bucketOutput;
  private final StepQueue queue;
  private final StepState state;
  private boolean layoutBound;
  private @Nullable Map<String, Path> shared;
  private @Nullable Path directory;

  RunningStep(
      Workplace workplace,
      Assignment assignment,
      Tree files,
      BucketInput buckets,
      AttemptBlocks stored,
      AttemptLog log) {
    this.workplace = workplace;
    this.assignment = assignment;
    this.log = log;
    this.stored = stored;
    blocks = workplace.keep().blocks();
    input = new StepInput(blocks, files);
    output = new StepOutput(stored);
    bucketInput = buckets;
    state = new StepState(workplace, assignment, files);
    bucketOutput = new BucketOutput(workplace.limits(), workplace.directory());
    queue = new StepQueue(workplace.limits(), assignment.getLevel());
  }

  @Override
  public int level() {
    return assignment.getLevel();
  }

  @Override
  public String input() {
    return assignment.getInput();
  }

  @Override
  public List<InputFile> files() {
    return input.files();
  }

  @Override
  public List<Bucket> buckets() {
    return bucketInput.buckets();
  }

  @Override
  public InputStream read(Bucket bucket) throws IOException {
    return input.counted(bucketInput.open(bucket));
  }

  @Override
  public OutputStream write(int bucket) throws IOException {
    return bucketOutput.open(bucket);
  }

  @Override
  public Tree manifest() {
    bindToLayout();
    return input.tree();
  }

  /** Notes that the step's result depends on which blocks its files are in. */
  void bindToLayout() {
    layoutBound = true;
  }

  /** Returns a key under which this step's files can be read. */
  String filesKey() throws IOException {
    return assignment.getFiles() == null
        ? workplace.request().getInput()
        : stored.store(input.tree()).toString();
  }

  @Override
  public Map<String, String> knobs() {
    return Collections.unmodifiableMap(new TreeMap<>(workplace.request().getKnobs()));
  }

  @Override
  public Map<String, Path> shared() throws IOException {
    if (shared == null) {
      Map<String, Path> own = new TreeMap<>();
      for (Map.Entry<String, Path> common : workplace.shared().entrySet()) {
        Path mirror = directory().resolve(".with").resolve(common.getKey());
        LocalTrees.mirror(common.getValue(), mirror);
        own.put(common.getKey(), mirror);
      }
      shared = Collections.unmodifiableMap(own);
    }
    return shared;
  }

  @Override
  public Path directory() throws IOException {
    if (directory == null) {
      directory =
          Files.createDirectory(
              workplace.directory().resolve("attempt-" + assignment.getAttempt()));
    }
    return directory;
  }

  @Override
  public void saveState(State next) throws IOException {
    state.save(next);
  }

  @Override
  public Optional<InputStream> savedState() throws IOException {
    return state.open();
  }

  @Override
  public PrintStream log() {
    return log.printer();
  }

  @Override
  public OutputStream create(String path) throws IOException {
    return output.create(path);
  }

  @Override
  public void include(Tree fragment) {
    layoutBound |= fragment.size() > 0;
    output.include(workplace.permits().absorb(fragment));
  }

  @Override
  public void preserve(Locator block) throws IOException {
    Locator known =
        workplace.permits().absorb(FileContent.of(Segment.whole(block))).segments().stream()
            .map(Segment::block)
            .findAny()
            .orElse(block);
    FileContent readable = FileContent.of(blocks.wallet().readable(known));
    if (readable.size() < block.size()) {
      blocks.check(known);
    }
    try (InputStream in = input.counted(blocks.openVerified(readable))) {
      in.transferTo(OutputStream.nullOutputStream());
    }
    blocks.promote(known, Storage.DURABLE);
  }

  @Override
  public void queue(int level, String text, List<InputFile> files, List<Bucket> buckets)
      throws PermanentFailureException {
    queue.add(level, text, input.select(files), buckets);
  }

  /** Stores what the step has written, and sums it up. */
  Outcome finish() throws IOException {
    StepOutput.Written written = output.finish();
    Pieces pieces = Pieces.NONE;
    if (!bucketOutput.isEmpty()) {
      try (ContentOutputStream pack = stored.createPack()) {
        pieces = bucketOutput.finish(pack).signedBy(blocks.wallet());
      }
    }
    Result result =
        new Result(
            workplace.fragment(written.fragment()),
            written.tiny(),
            queue.steps(),
            layoutBound,
            pieces.toWire());
    long bytes = written.bytes() + pieces.size();
    state.discard();

    return new Outcome(result, "", false, false, "", 0L, input.bytesRead(), bytes, List.of(), 0L);
  }

  @Override
  public void close() throws IOException {
    output.abort();
    try (bucketOutput) {
      input.close();
    }
    if (directory != null) {
      LocalTrees.delete(directory);
    }
  }
}
