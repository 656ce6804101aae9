package org.freefactory.transfer;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import org.freefactory.blocks.BlockClient;
import org.freefactory.keep.AttributedTree;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;

/**
 * Writes stored files to a local disk, checking each whole block against its MD5.
 *
 * <p>What is in the way is found before anything is written. A file appears under its name only
 * when it is complete, so a failure leaves some of the files and no part of any. Modes are limited
 * by the umask, and directories that were already there keep their own. Runs of zeros become holes.
 */
public final class Download {
  private static final int CHUNK = 256 << 10;

  private final BlockClient blocks;
  private final Existing existing;
  private final Meter meter;

  public Download(BlockClient blocks, Existing existing, Meter meter) {
    this.blocks = blocks;
    this.existing = existing;
    this.meter = meter;
  }

  /** Writes a tree's entries into a directory, which is made if need be. */
  public void fetch(AttributedTree tree, Path target) throws IOException {
    Destination destination = Destination.of(tree, target, existing);
    List<Destination.File> files = destination.files();
    Tally tally = new Tally(meter, files.stream().mapToLong(file -> file.content().size()).sum());
    try (LocalWriter writer = new LocalWriter(existing)) {
      writer.makeParents(target);
      for (Destination.Directory directory : destination.directories()) {
        writer.make(directory);
      }
      Parallel.forEach(batches(files), Download::largestBlock, batch -> copy(batch, writer, tally));
      for (Destination.Directory directory : destination.directories()) {
        writer.finish(directory);
      }
    }
  }

  /** Files that begin in one block are read in one go, so that a pack is fetched once. */
  private static List<List<Destination.File>> batches(List<Destination.File> files) {
    return List.copyOf(
        files.stream()
            .collect(groupingBy(Download::firstBlock, LinkedHashMap::new, toList()))
            .values());
  }

  private static Locator firstBlock(Destination.File file) {
    List<Segment> segments = file.content().segments();
    return segments.isEmpty() ? Locator.EMPTY : segments.get(0).block().withoutHints();
  }

  private static List<Segment> segments(List<Destination.File> batch) {
    return batch.stream().flatMap(file -> file.content().segments().stream()).toList();
  }

  private static int largestBlock(List<Destination.File> batch) {
    return segments(batch).stream().mapToInt(segment -> segment.block().size()).max().orElse(0);
  }

  private void copy(List<Destination.File> batch, LocalWriter writer, Tally tally)
      throws IOException {
    FileContent all = FileContent.of(segments(batch));
    byte[] buffer = new byte[(int) Math.min(all.size(), CHUNK)];
    try (InputStream in = blocks.openVerified(all)) {
      for (Destination.File file : batch) {
        try (LocalWriter.Partial partial = writer.begin(file)) {
          for (long rest = file.content().size(); rest > 0; rest -= CHUNK) {
            int length = (int) Math.min(rest, CHUNK);
            read(in, buffer, length, file);
            partial.write(buffer, length);
            tally.add(length);
          }
          partial.finish();
        }
      }
    }
  }

  private static void read(InputStream in, byte[] buffer, int length, Destination.File file)
      throws IOException {
    try {
      if (in.readNBytes(buffer, 0, length) < length) {
        throw new EOFException("its blocks ended early");
      }
    } catch (IOException e) {
      throw new IOException(
          "Cannot fetch " + LocalNames.show(file.path()) + ": " + e.getMessage(), e);
    }
  }
}
