package org.freefactory.garbage;

import java.io.IOException;
import java.util.List;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.tree.Place;
import org.freefactory.tree.Scan;

/** The blocks that roots refer to. A root that cannot be read ends the scan. */
final class Marks implements Scan.Visitor {
  /** By digest alone: a copy that was cut short is listed with another size, and is no garbage. */
  private final DigestSet marked = new DigestSet();

  boolean has(Locator block) {
    return marked.contains(block.md5());
  }

  @Override
  public void file(List<Place> places, TreePath below, FileContent content, int copies) {
    mark(content);
  }

  @Override
  public void record(TreePath described, FileContent content) {
    mark(content);
  }

  private void mark(FileContent content) {
    content.segments().forEach(segment -> marked.add(segment.block().md5()));
  }

  @Override
  public void unreadable(TreePath path, IOException why) throws IOException {
    throw new IOException(
        "No block was collected, because "
            + Printable.of(KeepPaths.uri(path))
            + " cannot be read: "
            + why.getMessage()
            + "\nStart the servers that have it, or delete it and wait about an hour, for which a deleted path still counts."
            + " 'ff fsck' lists what is damaged.",
        why);
  }
}
