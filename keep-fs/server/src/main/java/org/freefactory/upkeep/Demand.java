package org.freefactory.upkeep;

import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.freefactory.blocks.Roster;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Place;
import org.freefactory.tree.Scan;
import org.freefactory.tree.Wish;

/** Works out from a scan of roots how many copies each block should have. */
final class Demand implements Scan.Visitor {
  private final Inventory inventory;
  private final Roster roster;
  private final boolean inThePast;
  private final Map<TreePath, String> unreadable = new HashMap<>();
  private final Map<Wish, IntStream.Builder> budgets = new HashMap<>();
  private final BitSet records = new BitSet();
  private final BitSet current = new BitSet();
  private int highestWish;
  private long files;
  private long bytes;
  private long allBytes;

  /**
   * What a scan found. The first three leave out the versions and snapshots below its top.
   *
   * @param current their blocks, by number
   * @param allBytes of the files, versions and snapshots, as if nothing were shared
   * @param blocks how many the roots use. They have the inventory's first numbers.
   * @param unreadable why, for each root that could not be read
   */
  record Summary(
      long files,
      long bytes,
      BitSet current,
      long allBytes,
      int blocks,
      Map<TreePath, String> unreadable) {
    /** Names one of the unreadable roots. */
    String whyIncomplete() {
      Map.Entry<TreePath, String> root = unreadable.entrySet().iterator().next();
      return KeepPaths.uri(root.getKey()) + " cannot be listed: " + root.getValue();
    }
  }

  /** Makes a visitor for a scan that starts at {@code top}. */
  Demand(Inventory inventory, Roster roster, TreePath top) {
    this.inventory = inventory;
    this.roster = roster;
    inThePast = KeepPaths.keyOf(top).isPresent() || top.names().contains(KeepPaths.SNAPSHOTS);
  }

  /** Returns the copies that a file needs. Like a writer, it asks for no more than can exist. */
  static int needed(Place place, int copies, Roster roster) {
    int own = Math.min(copies, Math.max(roster.servers().size(), roster.copies()));
    Wish wish = place.wish();
    return place.scratch() ? 0 : Math.max(own, wish == null ? 0 : possible(wish, roster));
  }

  private static int possible(Wish wish, Roster roster) {
    long staying = roster.servers().stream().filter(server -> !server.draining()).count();
    return (int) Math.min(wish.copies(), staying);
  }

  @Override
  public void file(List<Place> places, TreePath below, FileContent content, int copies) {
    int needed = 0;
    int listed = 0;
    for (Place place : places) {
      needed = Math.max(needed, needed(place, copies, roster));
      listed += place.current() || inThePast ? 1 : 0;
    }
    files += listed;
    bytes += listed * content.size();
    // A name's files are also those of its latest version, and count once.
    allBytes += Math.max(listed, places.size() - listed) * content.size();
    want(content, Want.exactly(needed), listed > 0 ? current::set : number -> {});
    Wish previous = null;
    for (Place place : places) {
      Wish wish = place.wish();
      if (wish != null && !place.scratch() && !wish.equals(previous)) {
        highestWish = Math.max(highestWish, wish.copies());
        if (wish.budget() > 0) {
          want(content, Want.NONE, budgets.computeIfAbsent(wish, same -> IntStream.builder()));
        }
        previous = wish;
      }
    }
  }

  @Override
  public void record(TreePath described, FileContent content) {
    want(content, new Want(roster.copies(), roster.copies() + 1), records::set);
  }

  @Override
  public void unreadable(TreePath path, IOException why) {
    unreadable.put(path, String.valueOf(why.getMessage()));
  }

  private void want(FileContent content, Want want, IntConsumer numbers) {
    for (Segment segment : content.segments()) {
      if (segment.block().size() > 0) {
        numbers.accept(inventory.want(segment.block(), want));
      }
    }
  }

  /** Adds what can be known only at the end of the scan. */
  Summary finish() {
    budgets.forEach(
        (wish, numbers) -> spend(wish.budget(), numbers.build().sorted().distinct().toArray()));
    // A name is found through records all over the tree, so none may be weaker than any name.
    records.stream().forEach(number -> desire(number, highestWish));
    return new Summary(files, bytes, current, allBytes, inventory.count(), unreadable);
  }

  /** A budget only ever adds copies: one that is too small leaves the files their own. */
  private void spend(long budget, int[] numbers) {
    long size = IntStream.of(numbers).mapToLong(number -> inventory.block(number).size()).sum();
    for (int number : numbers) {
      desire(number, (int) Math.min(budget / size, roster.servers().size()));
    }
  }

  private void desire(int number, int copies) {
    inventory.want(inventory.block(number), new Want(0, copies));
  }
}
