package org.freefactory.worker;

import java.io.IOException;
import java.io.InputStream;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.blocks.DeniedBlockException;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.buckets.Wire;
import org.freefactory.job.Blocks;
import org.freefactory.job.WorkCalls;
import org.freefactory.job.wire.Assignment;
import org.freefactory.job.wire.PiecesPage;
import org.freefactory.job.wire.PiecesRequest;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.step.Bucket;
import org.freefactory.step.PermanentFailureException;
import org.jspecify.annotations.Nullable;

/**
 * Reads one attempt's buckets by range, and asks the master for the ranges a page at a time.
 *
 * <p>It remembers a block that could not be read, so the loss is reported whatever the function
 * makes of the exception.
 */
final class BucketInput {
  /** A piece that is gone, or whose permit is, and that must be written again. */
  record Loss(Locator block, IOException cause) {}

  private final Workplace workplace;
  private final String worker;
  private final long attempt;
  private final List<Bucket> buckets;
  private final Set<Bucket> given;
  private volatile @Nullable Loss loss;

  BucketInput(Workplace workplace, String worker, Assignment assignment) {
    this.workplace = workplace;
    this.worker = worker;
    attempt = assignment.getAttempt();
    buckets = Wire.buckets(assignment.getBuckets());
    given = new HashSet<>(buckets);
  }

  List<Bucket> buckets() {
    return buckets;
  }

  InputStream open(Bucket bucket) throws PermanentFailureException {
    if (!given.contains(bucket)) {
      throw new PermanentFailureException("The step was not given the bucket " + bucket);
    }
    return new Reading(bucket);
  }

  Optional<Loss> loss() {
    return Optional.ofNullable(loss);
  }

  /**
   * Lists the lost block, and all others of these buckets that cannot be read now. A server takes
   * many with it, and to meet them one attempt at a time would be slow.
   */
  List<String> survey(Locator lost) throws IOException {
    Set<Locator> blocks = new HashSet<>();
    for (Bucket bucket : buckets) {
      for (Integer from = 0; from != null; ) {
        PiecesPage page = page(bucket, from);
        Wire.content(page.getRanges()).segments().forEach(range -> blocks.add(range.block()));
        from = page.getNext();
      }
    }
    blocks.removeIf(block -> block.withoutHints().equals(lost));
    // The read has waited for any server that is only restarting.
    Configuration hasty = new Configuration(workplace.configuration());
    hasty.set(BlockSettings.PATIENCE.name(), "1ms");
    hasty.set(BlockSettings.TIMEOUT.name(), "3s");
    Set<Locator> missing = new LinkedHashSet<>(List.of(lost));
    try (Keep keep = Keep.connect(hasty)) {
      missing.addAll(Blocks.missing(keep.blocks(), blocks));
    }
    return missing.stream().map(block -> block.withoutHints().toString()).toList();
  }

  private PiecesPage page(Bucket bucket, int from) throws IOException {
    PiecesRequest request = new PiecesRequest(worker, attempt, Wire.name(bucket), from);
    return workplace.master().call(WorkCalls.PIECES, request);
  }

  private final class Reading extends InputStream {
    private final Bucket bucket;
    private final byte[] oneByte = new byte[1];
    private volatile InputStream current = InputStream.nullInputStream();
    private @Nullable Integer next = 0;

    Reading(Bucket bucket) {
      this.bucket = bucket;
    }

    @Override
    public int read() throws IOException {
      return read(oneByte, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(oneByte[0]);
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
      try {
        int count = current.read(target, offset, length);
        while (count < 0 && next != null) {
          PiecesPage page = page(bucket, next);
          FileContent ranges = workplace.permits().absorb(Wire.content(page.getRanges()));
          current.close();
          current = workplace.keep().blocks().open(ranges);
          next = page.getNext();
          count = current.read(target, offset, length);
        }
        return count;
      } catch (MissingBlockException e) {
        loss = new Loss(e.block(), e);
        throw e;
      } catch (DeniedBlockException e) {
        loss = new Loss(e.block(), e);
        throw e;
      }
    }

    @Override
    public void close() throws IOException {
      current.close();
    }
  }
}
