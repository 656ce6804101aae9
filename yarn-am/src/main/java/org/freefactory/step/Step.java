package org.freefactory.step;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;

/**
 * One attempt at one step: all that it can see, and all that it can do.
 *
 * <p>The first step has level 0, the job's input key as its {@link #input}, and all of the input's
 * files. It queues the others. Steps are ordered depth first: each comes after the step that queued
 * it, and before the next one that that step queued. The job's output is the steps' output in that
 * order; where two write the same path, it holds one's bytes followed by the other's.
 *
 * <p>Data for a later level goes into {@link Bucket}s, which are no part of the output.
 *
 * <p>Functions use this interface and do not implement it, so it may gain methods. Use it from one
 * thread at a time, and only until {@link StepFunction#run} returns.
 */
public interface Step {
  /** The most UTF-8 bytes in a step's input. */
  int MAX_INPUT_BYTES = 16 << 10;

  /** No step starts until all of a lower level have succeeded. */
  int level();

  /** The text that this step was queued with. */
  String input();

  /** The files that this step was given, in manifest order. */
  List<InputFile> files();

  /** The buckets that this step was given, in the order in which they were named. */
  List<Bucket> buckets();

  /**
   * Reads one of this step's {@link #buckets} from its start. One that no step wrote to is empty.
   */
  InputStream read(Bucket bucket) throws IOException;

  /**
   * Returns the stream to a bucket of this step's level: the same one at each call. It is buffered,
   * and closing it does nothing. All of a step's buckets together hold about 16 MiB of heap, and
   * the rest waits on the local disk. A step that writes to a bucket is never reused.
   *
   * @param bucket a {@link Bucket#number}
   */
  OutputStream write(int bucket) throws IOException;

  /**
   * Where the bytes of this step's files are stored. A step that asks is reused only while they
   * stay in the same blocks.
   */
  Tree manifest() throws IOException;

  /** The value of every knob that the function declares, by name. */
  Map<String, String> knobs();

  /** The job's shared inputs by name, each a read-only local directory. */
  Map<String, Path> shared() throws IOException;

  /** A local directory for scratch files, which is deleted when the attempt ends. */
  Path directory() throws IOException;

  /** Writes what a step needs in order to go on from where it is. */
  @FunctionalInterface
  interface State {
    void writeTo(OutputStream out) throws IOException;
  }

  /**
   * Saves a checkpoint for this step's later attempts, in place of the last one. It is durable when
   * this returns, and only what changed is stored. If the state throws, the last one stays.
   *
   * <p>Output is not saved with it: an attempt that goes on from a state must still write, and
   * queue, all that one without would.
   */
  void saveState(State state) throws IOException;

  /** Reads what this or an earlier attempt saved last, if any has. */
  Optional<InputStream> savedState() throws IOException;

  /** This attempt's own log. */
  PrintStream log();

  /**
   * Starts an output file. A step creates each path once; a stream still open at its end is closed.
   *
   * @param path relative to the job's output, with slashes between the names
   */
  OutputStream create(String path) throws IOException;

  /**
   * Adds files that are already stored on this cluster, and directories, to the output. No byte is
   * moved.
   */
  void include(Tree fragment);

  /** Reads a block, checks it against its MD5, and stores it durably on this cluster. */
  void preserve(Locator block) throws IOException;

  /**
   * Queues a step, to run if this attempt succeeds. The fewer files it is given, the more often it
   * is reused.
   *
   * @param level this step's level or above
   * @param input at most {@link #MAX_INPUT_BYTES}
   * @param files any of this step's {@link #files}, or slices of them
   * @throws PermanentFailureException if an argument is out of bounds, or the job has too many
   *     steps
   */
  default void queue(int level, String input, List<InputFile> files)
      throws PermanentFailureException {
    queue(level, input, files, List.of());
  }

  /**
   * Queues a step that can also read buckets. Their writers need not have run, or been queued, yet.
   *
   * @param buckets of levels below the new step's
   * @see #queue(int, String, List)
   */
  void queue(int level, String input, List<InputFile> files, List<Bucket> buckets)
      throws PermanentFailureException;
}
