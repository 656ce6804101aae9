package org.freefactory.upkeep;

import static java.util.Comparator.comparing;

import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import org.freefactory.blocks.Roster;
import org.freefactory.health.wire.Damage;
import org.freefactory.health.wire.Harm;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Place;
import org.freefactory.tree.Scan;

/** Finds, in a scan of roots, the paths that use damaged blocks. Pure. */
final class Casualties implements Scan.Visitor {
  private static final int MOST_LISTED = 100_000;
  private static final Comparator<Damage> WORST_FIRST =
      comparing(Damage::getHarm).thenComparing(Damage::getPath, TreePath.NAME_ORDER);

  private record Finding(Harm harm, String detail) {
    Finding orWorse(Finding other) {
      return other.harm.compareTo(harm) < 0 ? other : this;
    }
  }

  /** The damaged paths, and how many there are with those that were left off. */
  record Toll(List<Damage> listed, long unreadablePaths, long shortPaths) {}

  private final Inventory inventory;
  private final Obstacles obstacles;
  private final Roster roster;
  private final Map<TreePath, Finding> directories = new HashMap<>();
  private final PriorityQueue<Damage> mildestFirst = new PriorityQueue<>(WORST_FIRST.reversed());
  private long unreadablePaths;
  private long shortPaths;

  Casualties(Inventory inventory, Obstacles obstacles, Roster roster) {
    this.inventory = inventory;
    this.obstacles = obstacles;
    this.roster = roster;
  }

  @Override
  public void file(List<Place> places, TreePath below, FileContent content, int copies) {
    for (Place place : places) {
      examine(content, Demand.needed(place, copies, roster))
          .ifPresent(finding -> add(place.path().resolve(below), finding));
    }
  }

  @Override
  public void record(TreePath described, FileContent content) {
    examine(content, roster.copies())
        .map(found -> new Finding(found.harm(), "manifest or attributes: " + found.detail()))
        .ifPresent(finding -> directories.merge(described, finding, Finding::orWorse));
  }

  @Override
  public void unreadable(TreePath path, IOException why) {
    String reason = String.valueOf(why.getMessage()).lines().findFirst().orElse("");
    directories.put(path, new Finding(Harm.LOST, "cannot be listed: " + reason));
  }

  private Optional<Finding> examine(FileContent content, int needed) {
    return content.segments().stream()
        .map(Segment::block)
        // A block that the survey did not want has been committed since, by a writer that saw it.
        .flatMap(block -> inventory.stock(block).stream())
        .filter(stock -> needed > 0 && stock.want().needed() > 0)
        .flatMap(stock -> examine(obstacles.sound(stock), needed).stream())
        .reduce(Finding::orWorse);
  }

  private Optional<Finding> examine(Stock stock, int needed) {
    if (stock.copies().isEmpty()) {
      return Optional.of(new Finding(Harm.LOST, "no good copy of " + stock.block()));
    }
    if (obstacles.twins().contains(stock.block())) {
      return Optional.of(new Finding(Harm.AMBIGUOUS, "the copies of " + stock.block() + " differ"));
    }
    int copies = stock.durableCopies().size();
    return copies >= needed
        ? Optional.empty()
        : Optional.of(
            new Finding(Harm.SHORT, copies + " of " + needed + " copies of " + stock.block()));
  }

  private void add(TreePath path, Finding finding) {
    if (finding.harm() == Harm.SHORT) {
      shortPaths++;
    } else {
      unreadablePaths++;
    }
    mildestFirst.add(new Damage(KeepPaths.absolute(path), finding.harm(), finding.detail()));
    if (mildestFirst.size() > MOST_LISTED) {
      mildestFirst.remove();
    }
  }

  Toll finish() {
    directories.forEach(this::add);
    return new Toll(
        mildestFirst.stream().sorted(WORST_FIRST).toList(), unreadablePaths, shortPaths);
  }
}
