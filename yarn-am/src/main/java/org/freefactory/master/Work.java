package org.freefactory.master;

import java.io.IOException;
import java.util.List;
import org.freefactory.blocks.Wallet;
import org.freefactory.job.Fingerprint;
import org.freefactory.job.wire.Part;
import org.freefactory.job.wire.QueuedStep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * What one step is given.
 *
 * @param files null for the job's whole input, which workers read for themselves
 */
record Work(String input, @Nullable Tree files) {
  /** Returns what a step that this one queued is given. */
  Work child(QueuedStep queued, Tree jobInput) {
    List<Part> parts = queued.getFiles();
    if (parts == null) {
      return new Work(queued.getInput(), files);
    }
    Tree own = files == null ? jobInput : files;
    TreeBuilder chosen = new TreeBuilder();
    for (Part part : parts) {
      TreePath path = TreePath.parse(part.getPath());
      FileContent content = (FileContent) own.find(path).orElseThrow();
      chosen.append(path, content.slice(part.getOffset(), part.getLength()));
    }
    return new Work(queued.getInput(), chosen.build());
  }

  /** Returns it with the permits that spare a worker asking for them. */
  Work signedBy(Wallet wallet) throws IOException {
    return files == null ? this : new Work(input, wallet.present(files));
  }

  /** The files as messages and the journal carry them. */
  @Nullable String manifest() {
    if (files == null) {
      return null;
    }
    return files.entries().isEmpty() ? "" : Manifest.text(files);
  }

  /**
   * Digests all that the step can see of its own, but for the bytes of its files.
   *
   * @param buckets the digest of its buckets
   */
  String shape(int level, String buckets, String jobInput) {
    Fingerprint shape = new Fingerprint().add(level).add(input).add(buckets);
    if (files == null) {
      return shape.add(jobInput).finish();
    }
    files.files().forEach(file -> shape.add(file.path()).add(file.content().size()));
    return shape.finish();
  }
}
