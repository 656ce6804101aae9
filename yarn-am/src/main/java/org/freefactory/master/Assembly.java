package org.freefactory.master;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Set;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.blocks.Storage;
import org.freefactory.job.Blocks;
import org.freefactory.job.wire.Result;
import org.freefactory.job.wire.TinyFile;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.scheduler.Task;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/** Joins the steps' outputs, in step order. The only bytes that it writes are the tiny outputs. */
final class Assembly {
  private final TreeBuilder output = new TreeBuilder();
  private final Set<Locator> borrowed = new HashSet<>();
  private final FileContent pack;
  private final boolean resumed;
  private long packOffset;

  private Assembly(FileContent pack, boolean resumed) {
    this.pack = pack;
    this.resumed = resumed;
  }

  /** Returns the job's output, all of whose blocks are then so stored. */
  static Tree assemble(Ledger ledger, BlockClient blocks, Storage storage) throws IOException {
    Assembly assembly = new Assembly(packTinyOutputs(ledger, blocks, storage), ledger.run() > 1);
    ledger.readResults(assembly::add);
    Blocks.secure(blocks, assembly.borrowed, storage);
    return assembly.output.build();
  }

  /** Returns a file for each block in the output of the finished steps. */
  static Tree blocksSoFar(Ledger ledger) throws IOException {
    Set<Locator> blocks = new HashSet<>();
    ledger.readResults((step, result) -> blocks.addAll(Blocks.of(fragment(result))));
    TreeBuilder files = new TreeBuilder();
    for (Locator block : blocks) {
      files.append(TreePath.of(block.md5().toString()), FileContent.of(Segment.whole(block)));
    }
    return files.build();
  }

  private static FileContent packTinyOutputs(Ledger ledger, BlockClient blocks, Storage storage)
      throws IOException {
    try (ContentOutputStream out = blocks.create(storage)) {
      ledger.readResults(
          (step, result) -> {
            for (TinyFile file : result.getTiny()) {
              ByteBuffer content = file.getContent();
              byte[] bytes = new byte[content.remaining()];
              content.get(bytes);
              out.write(bytes);
            }
          });
      return out.finish();
    }
  }

  private void add(Task<Work> step, Result result) throws IOException {
    Tree fragment = fragment(result);
    // What an earlier run wrote may have been lost since.
    if (result.getLayoutBound() || resumed) {
      borrowed.addAll(Blocks.of(fragment));
    }
    try {
      output.append(TreePath.ROOT, fragment);
      for (TinyFile file : result.getTiny()) {
        int size = file.getContent().remaining();
        output.append(TreePath.parse(file.getPath()), pack.slice(packOffset, size));
        packOffset += size;
      }
    } catch (IllegalArgumentException e) {
      throw new PermanentFailureException(
          "The output of step %s, on '%s', does not fit with the rest. %s"
              .formatted(
                  step.number(),
                  Printable.of(step.work().input()),
                  Printable.of(String.valueOf(e.getMessage()))),
          e);
    }
  }

  private static Tree fragment(Result result) throws IOException {
    return result.getFragment().isEmpty()
        ? Tree.EMPTY
        : Manifest.parse(result.getFragment()).tree();
  }
}
