package org.freefactory.buckets;

import java.util.List;
import org.freefactory.job.wire.BlockRange;
import org.freefactory.job.wire.BucketName;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.step.Bucket;

/** Buckets, and the ranges that hold them, to and from their Avro records. */
public final class Wire {
  private Wire() {}

  public static BucketName name(Bucket bucket) {
    return new BucketName(bucket.level(), bucket.number());
  }

  public static List<BucketName> names(List<Bucket> buckets) {
    return buckets.stream().map(Wire::name).toList();
  }

  public static Bucket bucket(BucketName name) {
    return new Bucket(name.getLevel(), name.getNumber());
  }

  public static List<Bucket> buckets(List<BucketName> names) {
    return names.isEmpty() ? List.of() : names.stream().map(Wire::bucket).toList();
  }

  public static List<BlockRange> ranges(FileContent content) {
    return content.segments().stream()
        .map(run -> new BlockRange(run.block().toString(), run.offset(), run.length()))
        .toList();
  }

  public static FileContent content(List<BlockRange> ranges) {
    return FileContent.of(
        ranges.stream()
            .map(
                run -> new Segment(Locator.parse(run.getBlock()), run.getOffset(), run.getLength()))
            .toList());
  }
}
