package org.freefactory.worker;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.apache.commons.io.input.ProxyInputStream;
import org.freefactory.blocks.BlockClient;
import org.freefactory.job.wire.Part;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Tree;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.jspecify.annotations.Nullable;

/** The files that a step was given, and the streams that it has open on them. */
final class StepInput implements Closeable {
  private final BlockClient blocks;
  private final Tree tree;
  private final Set<InputStream> open = ConcurrentHashMap.newKeySet();
  private final LongAdder bytesRead = new LongAdder();
  private @Nullable List<InputFile> files;

  StepInput(BlockClient blocks, Tree tree) {
    this.blocks = blocks;
    this.tree = tree;
  }

  Tree tree() {
    return tree;
  }

  List<InputFile> files() {
    if (files == null) {
      files =
          tree.files().stream()
              .<InputFile>map(file -> new Range(file.path().toString(), 0, file.content()))
              .toList();
    }
    return files;
  }

  /**
   * Describes files by path and range, not by block, so that a later job can queue the same steps
   * over bytes that have moved. Null stands for all of this step's files.
   */
  @Nullable List<Part> select(List<InputFile> chosen) throws PermanentFailureException {
    if (chosen.size() > 1 && chosen.equals(files())) {
      return null;
    }
    List<Part> parts = new ArrayList<>(chosen.size());
    for (InputFile file : chosen) {
      if (!(file instanceof Range range && range.belongsTo(this))) {
        throw new PermanentFailureException(
            "A step can hand on only its own files, not " + file.path());
      }
      parts.add(new Part(range.path, range.offset, range.size()));
    }
    return parts;
  }

  /** Counts what is read from a stream, and closes it at the step's end if nobody else has. */
  InputStream counted(InputStream stream) {
    open.add(stream);
    return new ProxyInputStream(stream) {
      @Override
      protected void afterRead(int count) {
        bytesRead.add(Math.max(count, 0));
      }

      @Override
      public void close() throws IOException {
        open.remove(stream);
        stream.close();
      }
    };
  }

  long bytesRead() {
    return bytesRead.sum();
  }

  @Override
  public void close() throws IOException {
    for (InputStream stream : open) {
      stream.close();
    }
  }

  private final class Range implements InputFile {
    private final String path;
    private final long offset;
    private final FileContent content;

    Range(String path, long offset, FileContent content) {
      this.path = path;
      this.offset = offset;
      this.content = content;
    }

    boolean belongsTo(StepInput owner) {
      return owner == StepInput.this;
    }

    @Override
    public String path() {
      return path;
    }

    @Override
    public long size() {
      return content.size();
    }

    @Override
    public InputStream open() {
      return counted(blocks.open(content));
    }

    @Override
    public InputFile slice(long from, long length) {
      return new Range(path, offset + from, content.slice(from, length));
    }

    @Override
    public String toString() {
      return path;
    }
  }
}
