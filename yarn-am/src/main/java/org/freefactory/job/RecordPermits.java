package org.freefactory.job;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicReference;
import org.freefactory.blocks.PermitSource;
import org.freefactory.blocks.Wallet;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;

/**
 * Reads the layouts that travel in one job's messages and journal. When their permits are missing
 * or old, it gets new ones by reading the job's record, which has all that the job reads and
 * writes.
 */
public final class RecordPermits {
  private final Wallet wallet;
  private final PermitSource source;

  /** Holding the layout holds its permits, for the steps that follow. */
  private final AtomicReference<Node> record = new AtomicReference<>();

  public RecordPermits(Keep keep, JobRecord job) {
    wallet = keep.blocks().wallet();
    source = new PermitSource(same -> record.set(keep.read(job.path())));
  }

  public Tree parse(String manifest) throws IOException {
    return manifest.isEmpty() ? Tree.EMPTY : absorb(Manifest.parse(manifest).tree());
  }

  public Tree absorb(Tree tree) {
    return wallet.absorb(tree, source);
  }

  public FileContent absorb(FileContent content) {
    return wallet.absorb(content, source);
  }
}
