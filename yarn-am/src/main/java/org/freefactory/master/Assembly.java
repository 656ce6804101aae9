package org.freefactory.master;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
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
  /** A part of the output, with the first step that it comes from. */
  private sealed interface Share {
    Task<Work> step();
  }

  /** The step's fragment, which stays off the heap until it is joined. */
  private record Stored(Task<Work> step) implements Share {}

  /** A range of the pack, which has no blocks until all of it is written. */
  private record Packed(Task<Work> step, String path, long offset, long end) implements Share {}

  private final Deque<Share> shares = new ArrayDeque<>();
  private final Set<Locator> borrowed = new HashSet<>();
  private final Set<String> executables = new LinkedHashSet<>();
  private final RecordPermits permits;
  private final OutputStream pack;
  private final boolean doubtful;
  private long packSize;

  private Assembly(RecordPermits permits, OutputStream pack, boolean doubtful) {
    this.permits = permits;
    this.pack = pack;
    this.doubtful = doubtful;
  }

  /** A job's output, and the paths in it that commands made executable. */
  record Output(Tree tree, List<String> executables) {}

  /** Returns the job's output, all of whose blocks are then so stored. */
  static Output assemble(Ledger ledger, RecordPermits permits, BlockClient blocks, Storage storage)
      throws IOException {
    try (ContentOutputStream pack = blocks.create(storage)) {
      Assembly assembly =
          new Assembly(permits, pack, ledger.hasHadLosses() || !storage.isDurable());
      ledger.readResults(assembly::add);
      Tree output = assembly.join(ledger, pack.finish());
      Blocks.secure(blocks, assembly.borrowed, storage);
      return new Output(output, List.copyOf(assembly.executables));
    }
  }

  private void add(Task<Work> step, Result result) throws IOException {
    if (!result.getFragment().isEmpty()) {
      shares.add(new Stored(step));
    }
    if (result.getOutputFiles() != null) {
      executables.addAll(result.getOutputFiles().getExecutables());
    }
    for (TinyFile file : result.getTiny()) {
      add(step, file);
    }
  }

  private void add(Task<Work> step, TinyFile file) throws IOException {
    byte[] bytes = new byte[file.getContent().remaining()];
    file.getContent().get(bytes);
    pack.write(bytes);
    packSize += bytes.length;
    if (shares.peekLast() instanceof Packed run && run.path().equals(file.getPath())) {
      shares.removeLast();
      shares.add(new Packed(run.step(), run.path(), run.offset(), packSize));
    } else {
      shares.add(new Packed(step, file.getPath(), packSize - bytes.length, packSize));
    }
  }

  private Tree join(Ledger ledger, FileContent packed) throws IOException {
    TreeBuilder output = new TreeBuilder();
    // Each share is let go of as the output takes it over, so that the heap holds it once.
    for (Share share = shares.poll(); share != null; share = shares.poll()) {
      try {
        if (share instanceof Packed run) {
          output.append(
              TreePath.parse(run.path()), packed.slice(run.offset(), run.end() - run.offset()));
        } else {
          output.append(TreePath.ROOT, fragmentOf(ledger.result(share.step())));
        }
      } catch (IllegalArgumentException e) {
        throw new PermanentFailureException(
            "The output of step %s, on '%s', does not fit with the rest. %s"
                .formatted(
                    share.step().number(),
                    Printable.of(share.step().work().input()),
                    Printable.of(String.valueOf(e.getMessage()))),
            e);
      }
    }
    return output.build();
  }

  private Tree fragmentOf(Result result) throws IOException {
    Tree fragment = permits.parse(result.getFragment());
    // Scratch, and what was written before a restart or a server's loss, may be gone.
    if (result.getLayoutBound() || doubtful) {
      borrowed.addAll(Blocks.of(fragment));
    }
    return fragment;
  }
}
