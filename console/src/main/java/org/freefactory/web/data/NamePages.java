package org.freefactory.web.data;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.freefactory.console.data.Change;
import org.freefactory.keep.Name;
import org.freefactory.keep.Version;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.web.page.Show;
import org.freefactory.web.page.Visit;

/** The list of names, a name's versions, and what differs between two. */
public final class NamePages {
  private static final int MOST_ROWS = 1000;

  /** The first names, the visitor's own before the others, and how many there are. */
  public record Names(List<Name> names, int total, TreePath home) {}

  /** A name's newest versions, newest first. */
  public record Versions(TreePath name, List<Version> versions, int total) {}

  /** The first changes from one version to another, and how many there are. */
  public record Difference(TreePath name, int from, int to, List<Change> changes, int total) {
    /** Where a changed path can be seen. */
    public TreePath place(Change change) {
      return Version.path(name, change.change().equals("removed") ? from : to)
          .resolve(TreePath.parse(change.path()));
    }
  }

  private NamePages() {}

  public static void names(Visit visit) throws IOException {
    TreePath home = visit.keep().home();
    List<Name> all = new ArrayList<>(visit.keep().names().list(TreePath.ROOT));
    all.sort(Comparator.comparing(name -> !name.path().startsWith(home)));
    visit.render("data/names", "Names", new Names(first(all), all.size(), home));
  }

  public static void versions(Visit visit) throws IOException {
    List<Version> all = new ArrayList<>(visit.keep().names().versions(visit.path()));
    Collections.reverse(all);
    visit.render(
        "data/versions",
        "Versions of " + Show.name(visit.path()),
        new Versions(visit.path(), first(all), all.size()));
  }

  public static void difference(Visit visit) throws IOException {
    TreePath name = visit.path();
    int to = visit.number("to", visit.keep().status(name).version());
    int from = visit.number("from", to - 1);
    List<Change> all = Change.between(version(visit, from), version(visit, to), visit.keep());
    visit.render(
        "data/difference",
        "Changes in " + Show.name(name),
        new Difference(name, from, to, first(all), all.size()));
  }

  private static Tree version(Visit visit, int number) throws IOException {
    return visit.keep().readWithAttributes(Version.path(visit.path(), number)).tree();
  }

  private static <T> List<T> first(List<T> all) {
    return all.subList(0, Math.min(all.size(), MOST_ROWS));
  }
}
