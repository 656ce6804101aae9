package org.freefactory.worker;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.job.Holder;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * All that one attempt stores, of which the master knows nothing until the attempt ends. One other
 * thread may call {@link #hold}, so that a step can outlast the grace period.
 */
final class AttemptBlocks {
  private static final Logger LOG = LoggerFactory.getLogger(AttemptBlocks.class);

  private final Workplace workplace;
  private final Holder fileHolder;
  private final Holder bucketHolder;
  private final Queue<ContentOutputStream> files = new ConcurrentLinkedQueue<>();
  private final Queue<Segment> finished = new ConcurrentLinkedQueue<>();
  private final Queue<ContentOutputStream> packs = new ConcurrentLinkedQueue<>();
  private volatile @Nullable Tree keyed;

  AttemptBlocks(Workplace workplace) {
    this.workplace = workplace;
    fileHolder = workplace.unfinished().fileHolder();
    bucketHolder = workplace.unfinished().bucketHolder();
  }

  /** Starts a stream of output, to be ended by {@link #finish}. */
  ContentOutputStream createFile() {
    ContentOutputStream stream = workplace.keep().blocks().create(workplace.storage());
    files.add(stream);
    return stream;
  }

  FileContent finish(ContentOutputStream file) throws IOException {
    FileContent content = file.finish();
    finished.addAll(content.segments());
    files.remove(file);
    return content;
  }

  /** Starts the stream for the attempt's pieces, which is the last thing that it stores. */
  ContentOutputStream createPack() {
    ContentOutputStream stream =
        workplace.keep().blocks().create(workplace.unfinished().bucketStorage());
    packs.add(stream);
    return stream;
  }

  /** Returns a key that can be read for as long as the attempt runs. */
  Key store(Tree tree) throws IOException {
    keyed = tree;
    return workplace.keep().store(tree);
  }

  void hold() {
    fileHolder.hold(storedBy(files));
    fileHolder.hold(finished.stream().map(Segment::block).toList());
    bucketHolder.hold(storedBy(packs));
    Tree tree = keyed;
    if (tree != null) {
      try {
        workplace.keep().store(tree);
      } catch (IOException e) {
        LOG.warn("Cannot renew the key of the step's files: {}", e.getMessage());
      }
    }
  }

  private static List<Locator> storedBy(Collection<ContentOutputStream> streams) {
    return streams.stream()
        .flatMap(stream -> stream.storedSoFar().stream())
        .map(Segment::block)
        .toList();
  }
}
