package org.freefactory.worker;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.blocks.ClusterHint;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.job.Blocks;
import org.freefactory.job.wire.TinyFile;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.step.PermanentFailureException;
import org.jspecify.annotations.Nullable;

/**
 * Lays out what one step writes. The layout is part of the output's key, so it depends only on the
 * bytes and on the order in which the files are closed.
 *
 * <p>A file of {@link #OWN_BLOCKS} or more gets blocks of its own. The others go end to end into
 * one pack, which travels in the step's report if it is no larger than {@link #TINY}.
 */
final class StepOutput {
  static final int TINY = 16 << 10;
  static final int OWN_BLOCKS = 1 << 20;

  /** The output as a report carries it. */
  record Written(Tree fragment, List<TinyFile> tiny, long bytes) {}

  private final AttemptBlocks blocks;
  private final TreeBuilder fragment = new TreeBuilder();
  private final Map<TreePath, File> files = new LinkedHashMap<>();
  private final Spill pack = new Spill(TINY + 1);

  StepOutput(AttemptBlocks blocks) {
    this.blocks = blocks;
  }

  OutputStream create(String text) throws IOException {
    TreePath path;
    try {
      path = TreePath.parse(text);
      KeepPaths.checkNameLength(path.name());
    } catch (IllegalArgumentException | IllegalStateException | IOException e) {
      throw new PermanentFailureException(
          "Cannot write the output file '" + text + "': " + e.getMessage(), e);
    }
    File file = new File();
    if (files.putIfAbsent(path, file) != null) {
      throw new PermanentFailureException("The step writes " + text + " twice");
    }
    return file;
  }

  void include(Tree tree) {
    fragment.append(TreePath.ROOT, tree);
  }

  Written finish() throws IOException {
    for (File file : files.values()) {
      file.close();
    }
    FileContent stored = pack.isSpilled() ? pack.finish() : null;
    byte[] unstored = pack.drain();
    List<TinyFile> tiny = new ArrayList<>();
    long bytes = 0;
    for (Map.Entry<TreePath, File> entry : files.entrySet()) {
      File file = entry.getValue();
      bytes += file.size;
      if (file.bytes.isSpilled()) {
        add(entry.getKey(), file.bytes.finish());
      } else if (stored != null) {
        add(entry.getKey(), stored.slice(file.offsetInPack, file.size));
      } else {
        ByteBuffer content = ByteBuffer.wrap(unstored, (int) file.offsetInPack, (int) file.size);
        tiny.add(new TinyFile(entry.getKey().toString(), content));
      }
    }
    Tree tree = fragment.build();
    checkAllLocal(tree);
    return new Written(tree, tiny, bytes);
  }

  /** Neither a job's record nor its output can point at another cluster. */
  private static void checkAllLocal(Tree tree) throws PermanentFailureException {
    for (Locator block : Blocks.of(tree)) {
      if (!ClusterHint.in(block).isEmpty()) {
        throw new PermanentFailureException(
            "The output names a cluster for the block %s. Only blocks of the job's own cluster can be"
                    .formatted(block.withoutHints())
                + " included, without +K hints; give the data to the job as an input");
      }
    }
  }

  private void add(TreePath path, FileContent content) throws PermanentFailureException {
    try {
      fragment.append(path, content);
    } catch (IllegalArgumentException e) {
      throw new PermanentFailureException(String.valueOf(e.getMessage()), e);
    }
  }

  /** Releases whatever has not been stored. */
  void abort() {
    files.values().forEach(file -> file.bytes.abort());
    pack.abort();
  }

  private final class File extends OutputStream {
    private final Spill bytes = new Spill(OWN_BLOCKS);
    private long size;
    private long offsetInPack;
    private boolean closed;

    @Override
    public void write(int value) throws IOException {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] source, int offset, int length) throws IOException {
      if (closed) {
        throw new IOException("The output file is closed");
      }
      bytes.write(source, offset, length);
      size += length;
    }

    @Override
    public void close() throws IOException {
      if (closed) {
        return;
      }
      if (bytes.isSpilled()) {
        bytes.finish();
      } else {
        offsetInPack = pack.size;
        pack.write(bytes.drain(), 0, (int) size);
      }
      closed = true;
    }
  }

  /** Bytes that stay in memory until there are so many, and then stream into blocks. */
  private final class Spill {
    private final int threshold;
    private ByteArrayOutputStream memory = new ByteArrayOutputStream(0);
    private long size;
    private @Nullable ContentOutputStream stream;
    private @Nullable FileContent stored;

    Spill(int threshold) {
      this.threshold = threshold;
    }

    void write(byte[] source, int offset, int length) throws IOException {
      if (stream == null && size + length >= threshold) {
        stream = blocks.createFile();
        stream.write(drain());
      }
      (stream == null ? memory : stream).write(source, offset, length);
      size += length;
    }

    boolean isSpilled() {
      return stream != null;
    }

    byte[] drain() {
      byte[] held = memory.toByteArray();
      memory = new ByteArrayOutputStream(0);
      return held;
    }

    FileContent finish() throws IOException {
      if (stored == null) {
        stored = blocks.finish(requireNonNull(stream));
      }
      return stored;
    }

    void abort() {
      if (stream != null) {
        stream.abort();
      }
    }
  }
}
