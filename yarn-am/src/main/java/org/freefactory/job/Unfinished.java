package org.freefactory.job;

import java.io.IOException;
import org.freefactory.blocks.Storage;
import org.freefactory.job.wire.Request;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;

/** The blocks that a job has written and that are in no output yet: its steps' files and pieces. */
public final class Unfinished {
  private final Keep keep;
  private final JobRecord job;
  private final TreePath files;
  private final TreePath buckets;

  public Unfinished(Keep keep, JobRecord job, Request request) {
    this.keep = keep;
    this.job = job;
    files = job.placeFor(Requests.outputStorage(request)).child("unfinished");
    buckets = job.placeFor(Storage.SCRATCH).child("buckets");
  }

  /** How pieces are stored. Another job with the same blocks keeps them when this one lets go. */
  public Storage bucketStorage() {
    return Storage.scratch(job.id().text());
  }

  /** Makes the places that the holders need. Safe to repeat. */
  public void open() throws IOException {
    keep.mkdirs(files);
    keep.mkdirs(buckets);
  }

  public Holder fileHolder() {
    return new Holder(keep, files);
  }

  public Holder bucketHolder() {
    return new Holder(keep, buckets);
  }

  /** Leaves the files' blocks to whatever else has them. */
  void dropFiles() throws IOException {
    keep.delete(files);
  }

  /** Leaves the buckets to the collector, so they last for the grace period. */
  public void dropBuckets() throws IOException {
    keep.delete(buckets);
  }

  /** Frees the buckets' space now, also that of attempts that did not count. */
  public void releaseBuckets() throws IOException {
    dropBuckets();
    keep.blocks().release(job.id().text());
  }
}
