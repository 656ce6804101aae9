package org.freefactory.master;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Set;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.blocks.Storage;
import org.freefactory.job.Blocks;
import org.freefactory.job.RecordPermits;
import org.freefactory.job.wire.Result;
import org.freefactory.job.wire.TinyFile;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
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
  private final boolean doubtful;
  private long packOffset;

  private final RecordPermits permits;

  private Assembly(RecordPermits permits, FileContent pack, boolean doubtful) {
    this.permits = permits;
    this.pack = pack;
    this.doubtful = doubtful;
  }

  /** Returns the job's output, all of whose blocks are then so stored. */
  static Tree assemble(Ledger ledger, RecordPermits permits, BlockClient blocks, Storage storage)
      throws IOException {
    Assembly assembly =
        new Assembly(
            permits,
            packTinyOutputs(ledger, blocks, storage),
            ledger.hasHadLosses() || !storage.isDurable());
    ledger.readResults(assembly::add);
    Blocks.secure(blocks, assembly.borrowed, storage);
    return assembly.output.build();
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
    Tree fragment = permits.parse(result.getFragment());
    // Scratch, and what was written before a restart or a server's loss, may be gone.
    if (result.getLayoutBound() || doubtful) {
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
}
