package org.freefactory.worker;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.blocks.Storage;
import org.freefactory.buckets.Pieces;
import org.freefactory.command.Command;
import org.freefactory.command.CommandHost;
import org.freefactory.command.LocalTrees;
import org.freefactory.command.StepDirectory;
import org.freefactory.job.wire.Assignment;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.Result;
import org.freefactory.job.wire.State;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.reads.ReadRecorder;
import org.freefactory.step.Bucket;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.jspecify.annotations.Nullable;

/** The {@link Step} that a worker hands to a function. Closing it releases all that it holds. */
final class RunningStep implements Step, CommandHost, Closeable {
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
  private final List<NodeFiles.Copy> borrowed = new ArrayList<>();
  private boolean layoutBound;
  private @Nullable StepDirectory commandDirectory;
  private @Nullable ReadRecorder recorder;
  private @Nullable Command command;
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
        LocalTrees.mirror(borrow(common.getValue()), mirror);
        own.put(common.getKey(), mirror);
      }
      shared = Collections.unmodifiableMap(own);
    }
    return shared;
  }

  /** Notes that the step uses one of the node's copies, which must be unaltered at its end. */
  Path borrow(Path copy) throws IOException {
    borrowed.add(NodeFiles.identify(copy));
    return copy;
  }

  @Override
  public Command command() throws IOException, InterruptedException {
    commandDirectory = workplace.commands().open(this);
    recorder = workplace.commands().recorder(commandDirectory);
    Map<String, String> variables =
        new HashMap<>(Map.of("USER", workplace.keep().user(), "LOGNAME", workplace.keep().user()));
    variables.putAll(workplace.request().getEnvironment());
    command = new Command(this, commandDirectory, variables, recorder);
    for (Map.Entry<String, Path> common : workplace.shared().entrySet()) {
      command.addSharedInput(common.getKey(), borrow(common.getValue()));
    }
    return command;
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
    checkBorrowed();
    StepOutput.Written written = output.finish();
    Pieces pieces = Pieces.NONE;
    if (!bucketOutput.isEmpty()) {
      try (ContentOutputStream pack = stored.createPack()) {
        pieces = bucketOutput.finish(pack).signedBy(blocks.wallet());
      }
    }
    Result result =
        Result.newBuilder()
            .setFragment(workplace.fragment(written.fragment()))
            .setTiny(written.tiny())
            .setQueued(queue.steps())
            .setLayoutBound(layoutBound)
            .setPieces(pieces.toWire())
            .build();
    if (command != null) {
      result.setOutputFiles(command.outputFiles());
      result.setReadSet(recorder == null ? "" : workplace.commands().report(recorder.finish()));
    }
    long bytes = written.bytes() + pieces.size();
    state.discard();

    return Outcome.newBuilder()
        .setResult(result)
        .setBytesRead(input.bytesRead())
        .setBytesWritten(bytes)
        .build();
  }

  private void checkBorrowed() throws IOException {
    while (!borrowed.isEmpty()) {
      NodeFiles.requireUnaltered(borrowed.remove(0));
    }
  }

  @Override
  public void close() throws IOException {
    output.abort();
    try (bucketOutput;
        input) {
      if (commandDirectory != null) {
        commandDirectory.close();
      }
    } finally {
      if (directory != null) {
        LocalTrees.delete(directory);
      }
    }
    checkBorrowed();
  }
}
