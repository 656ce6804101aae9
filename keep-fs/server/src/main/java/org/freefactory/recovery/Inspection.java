package org.freefactory.recovery;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.garbage.Admission;
import org.freefactory.garbage.DigestSet;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Place;
import org.freefactory.tree.Scan;

/** Goes through a copy of the tree, brings its blocks back from the trash, and notes the lost. */
final class Inspection implements Scan.Visitor {
  private static final int BATCH = 1000;
  private static final int PATHS_SHOWN = 10;

  private final Admission admission;
  private final DigestSet seen = new DigestSet();
  private final List<Locator> waiting = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();
  private long missing;

  Inspection(Admission admission) {
    this.admission = admission;
  }

  @Override
  public void file(List<Place> places, TreePath below, FileContent content, int copies)
      throws IOException {
    if (!places.stream().allMatch(Place::scratch)) {
      add(content);
    }
    if (waiting.size() >= BATCH) {
      flush();
    }
  }

  @Override
  public void record(TreePath described, FileContent content) throws IOException {
    add(content);
    flush();
  }

  @Override
  public void unreadable(TreePath path, IOException why) throws IOException {
    if (path.isRoot()) {
      throw new IOException("This copy of the tree cannot be read: " + why.getMessage(), why);
    }
    if (warnings.size() < PATHS_SHOWN) {
      warnings.add(KeepPaths.uri(path) + " cannot be read.");
    }
  }

  private void add(FileContent content) {
    for (Segment segment : content.segments()) {
      if (seen.add(segment.block().md5())) {
        waiting.add(segment.block());
      }
    }
  }

  private void flush() throws IOException {
    missing += admission.renew(waiting).size();
    waiting.clear();
  }

  /** Returns the warnings. */
  List<String> finish() throws IOException {
    flush();
    if (missing > 0) {
      warnings.add(
          "Blocks of this tree that no server has: "
              + missing
              + ". Start any servers that are away; 'ff fsck' lists the files.");
    }
    return warnings;
  }
}
