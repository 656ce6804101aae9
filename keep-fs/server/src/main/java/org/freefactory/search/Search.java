package org.freefactory.search;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Identity;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.SearchReport;
import org.freefactory.manifest.TreePath;
import org.freefactory.rights.Sight;
import org.freefactory.rights.Spot;
import org.freefactory.tree.Directory;
import org.freefactory.tree.File;
import org.freefactory.tree.Inode;
import org.freefactory.tree.Namespace;
import org.jspecify.annotations.Nullable;

/**
 * One page of a search, in name order, each directory's entries in its place.
 *
 * <p>It finds the files that the caller may read and could reach by listing, from the start or from
 * any directory that grants them something. A directory's attributes count for all below it, and
 * the nearest wins.
 */
public final class Search {
  private static final int MOST_CONDITIONS = 64;
  private static final int PAGE_HITS = 1000;

  /** These three keep a page quick and small, however little matches and however files are cut. */
  private static final int PAGE_VISITS = 200_000;

  private static final int PAGE_SEGMENTS = 50_000;
  private static final int PAGE_TAG_BYTES = 4 << 20;

  /** A file that was found, and the attributes that count for it. */
  public record Hit(Spot spot, Map<String, ByteBuffer> tags) {}

  /** Some hits, and the path after which the search goes on. */
  public record Page(List<Hit> hits, Optional<TreePath> next, SearchReport report) {}

  private final FindRequest request;
  private final ConditionEvaluator conditions;
  private final List<Hit> hits = new ArrayList<>();
  private @Nullable TreePath last;
  private int visits;
  private long segments;
  private long tagBytes;

  public Search(FindRequest request) {
    if (request.getConditions().size() > MOST_CONDITIONS) {
      throw new IllegalArgumentException("A search may have " + MOST_CONDITIONS + " conditions");
    }
    this.request = request;
    conditions =
        new ConditionEvaluator(request.getConditions().stream().map(Criterion::new).toList());
  }

  public Page run(Identity caller, Sight sight, Namespace tree) throws IOException {
    TreePath top = KeepPaths.parse(request.getPath());
    Spot start = sight.existing(caller, tree, top);
    if (!top.isRoot()) {
      start.require(start.inode() instanceof File ? FsAction.READ : FsAction.EXECUTE);
    }
    TreePath after = request.getAfter() == null ? top : KeepPaths.parse(request.getAfter());
    if (!after.startsWith(top)) {
      throw new IllegalArgumentException("A page cannot begin outside of its search");
    }
    visit(start, true, inherited(caller, sight, tree, top), after.after(top.depth()).names());
    return new Page(hits, Optional.ofNullable(last), conditions.report());
  }

  private static Map<String, ByteBuffer> inherited(
      Identity caller, Sight sight, Namespace tree, TreePath top) throws IOException {
    Map<String, ByteBuffer> tags = Map.of();
    for (int depth = 0; depth < top.depth(); depth++) {
      try {
        tags = with(tags, sight.existing(caller, tree, top.prefix(depth)));
      } catch (AccessControlException e) {
        // A grant further down lets the caller pass here, and tells nothing of this directory.
      }
    }
    return tags;
  }

  /**
   * Adds the hits at or below a spot.
   *
   * @param listed whether the caller could have come here by listing
   * @param resume the way from here to where the last page ended; empty to begin at the start
   */
  private void visit(Spot spot, boolean listed, Map<String, ByteBuffer> above, List<String> resume)
      throws IOException {
    if (spot.inode() instanceof File file) {
      Map<String, ByteBuffer> tags = with(above, spot);
      if (listed && spot.allows(FsAction.READ) && conditions.test(spot.path(), file, tags)) {
        hits.add(new Hit(spot, tags));
        tags.forEach((name, value) -> tagBytes += name.length() + value.remaining());
        segments += request.getWithContent() ? file.content().segments().size() : 0;
      }
      return;
    }
    Directory directory = (Directory) spot.inode();
    boolean open = (listed || spot.isGranted()) && spot.allows(FsAction.READ_EXECUTE);
    if (!open && (directory.contents().isFrozen() || directory.totals().directories() == 1)) {
      return;
    }
    Map<String, ByteBuffer> tags = open ? with(above, spot) : above;
    String from = resume.isEmpty() ? "" : resume.get(0);
    for (Map.Entry<String, Inode> entry : directory.entries().tailMap(from, true).entrySet()) {
      boolean file = entry.getValue() instanceof File;
      boolean resumed = entry.getKey().equals(from);
      if (file ? resumed || !open : entry.getKey().startsWith(".") && !request.getHidden()) {
        continue;
      }
      Spot child = spot.child(entry.getKey(), entry.getValue());
      visit(child, open, tags, resumed ? resume.subList(1, resume.size()) : List.of());
      // A page ends only on a file that was listed, so that its end gives no name away.
      if (file && isFull()) {
        last = child.path();
      }
      if (last != null) {
        return;
      }
    }
  }

  private boolean isFull() {
    return ++visits >= PAGE_VISITS
        || hits.size() >= PAGE_HITS
        || segments >= PAGE_SEGMENTS
        || tagBytes >= PAGE_TAG_BYTES;
  }

  private static Map<String, ByteBuffer> with(Map<String, ByteBuffer> above, Spot spot) {
    Map<String, ByteBuffer> own = spot.inode().attributes().extended();
    if (own.isEmpty() || !spot.allows(FsAction.READ)) {
      return above;
    }
    Map<String, ByteBuffer> all = new HashMap<>(above);
    all.keySet()
        .removeIf(far -> own.keySet().stream().anyMatch(near -> Tags.isSameName(near, far)));
    all.putAll(own);
    all.keySet().removeIf(name -> !name.startsWith(Sight.USER_ATTRIBUTES));
    return all;
  }
}
