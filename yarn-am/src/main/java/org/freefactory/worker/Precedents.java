package org.freefactory.worker;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.IOUtils;
import org.freefactory.blocks.BlockClient;
import org.freefactory.job.Blocks;
import org.freefactory.job.JobId;
import org.freefactory.job.RecordPermits;
import org.freefactory.job.wire.Precedent;
import org.freefactory.job.wire.Result;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Tree;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides whether an earlier step's result can stand in for this one's.
 *
 * <p>The master has matched all but the bytes. Files that are in the same blocks as before are the
 * same; those whose pack has shifted are compared with the earlier job's copy. So a job that is
 * never repeated pays nothing for reuse. What a command read on its node must be the same here.
 */
final class Precedents {
  private static final Logger LOG = LoggerFactory.getLogger(Precedents.class);

  private final Workplace workplace;
  private final BlockClient blocks;
  private String change = "";

  Precedents(Workplace workplace) {
    this.workplace = workplace;
    blocks = workplace.keep().blocks();
  }

  /** What kept the latest precedent with a read set from being taken; empty if nothing did. */
  String change() {
    return change;
  }

  Optional<Result> match(Tree files, List<Precedent> precedents) throws InterruptedIOException {
    for (Precedent precedent : precedents) {
      try {
        RecordPermits earlier = workplace.permitsOf(new JobId(precedent.getJob()));
        if (precedent.getFiles() == null || sameBytes(files, earlier.parse(precedent.getFiles()))) {
          if (!readsHold(precedent.getResult())) {
            continue;
          }
          Tree output = earlier.parse(precedent.getResult().getFragment());
          Blocks.secure(blocks, Blocks.of(output), workplace.storage());
          return Optional.of(
              Result.newBuilder(precedent.getResult())
                  .setFragment(workplace.fragment(output))
                  .build());
        }
      } catch (InterruptedIOException e) {
        throw e;
      } catch (IOException e) {
        LOG.info("An earlier result is not reused: {}", e.getMessage());
      }
    }
    return Optional.empty();
  }

  private boolean readsHold(Result result) throws IOException {
    String id = result.getReadSet();
    change = id == null ? "" : workplace.commands().objection(id).orElse("");
    return change.isEmpty();
  }

  private boolean sameBytes(Tree now, Tree before) throws IOException {
    List<Tree.File> earlier = before.files();
    List<Tree.File> later = now.files();
    for (int i = 0; i < later.size(); i++) {
      if (!sameBytes(later.get(i).content(), earlier.get(i).content())) {
        return false;
      }
    }
    return true;
  }

  private boolean sameBytes(FileContent now, FileContent before) throws IOException {
    if (now.withoutHints().equals(before.withoutHints())) {
      return true;
    }
    try (InputStream later = blocks.open(now);
        InputStream earlier = blocks.open(before)) {
      return IOUtils.contentEquals(later, earlier);
    }
  }
}
