package org.freefactory.web.data;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Listing;
import org.freefactory.keep.Tags;
import org.freefactory.manifest.TreePath;
import org.freefactory.web.page.Links;
import org.freefactory.web.page.Show;
import org.freefactory.web.page.Visit;

/**
 * The page of a directory or a file.
 *
 * @param stranger the client of one who has not logged in, which tells what is published
 */
public record Browser(Pictures pictures, Keep stranger) {
  private static final int ROWS = 200;
  private static final int TILES = 60;

  /** How far a viewer looks for the other images of a stack, on either side. */
  private static final int NEIGHBOURS = 5000;

  /**
   * One page of a directory.
   *
   * @param key empty unless it is a name
   * @param after the name that this page follows, if there is any; {@code next} is that of the next
   * @param published its address for anyone, if it has one
   */
  public record Folder(
      Entry self,
      Map<String, String> tags,
      String key,
      List<Entry> entries,
      String after,
      String next,
      boolean grid,
      Look look,
      String published) {
    public boolean hasImages() {
      return entries.stream().anyMatch(Pictures::isImage);
    }
  }

  /** A file that is no image, and the start of its text. */
  public record Document(Entry self, Map<String, String> tags, Preview preview, String published) {}

  /**
   * An image, and its place in its stack: the pages of its file, or else its directory's images.
   *
   * @param facts or why it cannot be shown
   * @param previous an address, if there is any; as is {@code next}
   */
  public record Viewer(
      Entry self,
      Map<String, String> tags,
      Look look,
      boolean shown,
      String facts,
      String position,
      String previous,
      String next,
      String published) {}

  public void show(Visit visit) throws IOException {
    Entry entry = visit.keep().status(visit.path(), Entry.Detail.CONTENT);
    Map<String, String> tags = Tags.of(visit.keep().metadata(entry.path()));
    String published =
        isPublished(entry.path())
            ? visit.origin() + Links.to(entry.isDirectory() ? "data" : "file", entry.path())
            : "";
    String title = Show.name(entry.path());
    if (entry.isDirectory()) {
      visit.render("data/folder", title, folder(visit, entry, tags, published));
    } else if (Pictures.isImage(entry)) {
      visit.render("data/viewer", title, viewer(visit, entry, tags, published));
    } else {
      visit.render(
          "data/document",
          title,
          new Document(entry, tags, Preview.of(visit.keep(), entry), published));
    }
  }

  private boolean isPublished(TreePath path) throws IOException {
    try {
      stranger.checkAccess(path, FsAction.READ);
      return true;
    } catch (AccessControlException | FileNotFoundException e) {
      return false;
    }
  }

  private static Folder folder(Visit visit, Entry entry, Map<String, String> tags, String published)
      throws IOException {
    boolean grid = visit.parameter("view").equals("grid");
    String from = visit.parameter("from");
    String after = from.isEmpty() ? visit.parameter("after") : justBefore(from);
    Listing listing = visit.keep().listAfter(entry.path(), after);
    List<Entry> entries = new ArrayList<>();
    while (entries.size() < (grid ? TILES : ROWS) && listing.hasNext()) {
      entries.add(listing.next());
    }
    String next = listing.hasNext() ? entries.get(entries.size() - 1).path().name() : "";
    return new Folder(
        entry, tags, key(visit, entry), entries, after, next, grid, Look.of(visit), published);
  }

  /** Returns a text that only this name, and those behind it, come after. */
  private static String justBefore(String name) {
    int last = name.codePointBefore(name.length());
    String stem = name.substring(0, name.length() - Character.charCount(last));
    return stem
        + Character.toString(Math.max(last - 1, 0))
        + Character.toString(Character.MAX_CODE_POINT);
  }

  private static String key(Visit visit, Entry entry) throws IOException {
    if (entry.version() == 0 || !visit.visitor().isKnown()) {
      return "";
    }
    return visit.keep().names().list(entry.path()).stream()
        .map(name -> name.key().toString())
        .findFirst()
        .orElse("");
  }

  private Viewer viewer(Visit visit, Entry entry, Map<String, String> tags, String published)
      throws IOException {
    Look look = Look.of(visit);
    Pictures.Picture picture = pictures.get(visit.keep(), entry, look, Pictures.Size.FULL);
    List<String> stack = new ArrayList<>();
    int index = look.page();
    if (picture.count() > 1) {
      IntStream.range(0, picture.count())
          .forEach(page -> stack.add(look.onPage(page).link("data", entry.path())));
    } else {
      List<TreePath> images = neighbours(visit, entry.path());
      images.forEach(image -> stack.add(look.onPage(0).link("data", image)));
      index = images.indexOf(entry.path());
    }
    boolean whole =
        picture.count() > 1 || (index < NEIGHBOURS && stack.size() - index <= NEIGHBOURS);
    return new Viewer(
        entry,
        tags,
        look,
        picture.png().length > 0,
        picture.facts(),
        whole ? (index + 1) + " of " + stack.size() : "",
        index > 0 ? stack.get(index - 1) : "",
        index + 1 < stack.size() ? stack.get(index + 1) : "",
        published);
  }

  private static List<TreePath> neighbours(Visit visit, TreePath image) throws IOException {
    Deque<TreePath> before = new ArrayDeque<>();
    List<TreePath> rest = new ArrayList<>(List.of(image));
    try {
      for (Listing all = visit.keep().list(image.parent());
          rest.size() <= NEIGHBOURS && all.hasNext(); ) {
        Entry other = all.next();
        int order =
            Pictures.isImage(other)
                ? TreePath.NAME_ORDER.compare(other.path().name(), image.name())
                : 0;
        if (order != 0) {
          (order < 0 ? before : rest).add(other.path());
        }
        if (before.size() > NEIGHBOURS) {
          before.removeFirst();
        }
      }
    } catch (AccessControlException e) {
      return List.of(image);
    }
    rest.addAll(0, before);
    return rest;
  }
}
