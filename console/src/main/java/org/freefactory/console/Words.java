package org.freefactory.console;

import java.io.IOException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;

/** Amounts, times and paths as messages give them. */
public final class Words {
  private static final String PREFIXES = "KMGTPE";
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT)
          .withZone(ZoneId.systemDefault());

  private Words() {}

  public static String count(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }

  public static String bytes(long bytes) {
    int power = (Long.SIZE - 1 - Long.numberOfLeadingZeros(bytes)) / 10;
    if (power == 0) {
      return count(bytes, "byte");
    }
    double amount = (double) bytes / (1L << (10 * power));
    return String.format(Locale.ROOT, "%.1f %siB", amount, PREFIXES.charAt(power - 1));
  }

  public static String contents(Tree tree) {
    return count(tree.files().size(), "file") + ", " + bytes(tree.size());
  }

  /** Tells of a new version, which belongs to the name at or above the path. */
  public static String version(Keep keep, TreePath path, int number) throws IOException {
    TreePath name = path;
    while (!name.isRoot() && keep.find(name).filter(entry -> entry.version() > 0).isEmpty()) {
      name = name.parent();
    }
    return uri(keep, name.isRoot() ? path : name) + " is at version " + number + ".";
  }

  /** To the second, in the machine's time zone. */
  public static String time(Instant instant) {
    return TIME.format(instant);
  }

  public static String uri(Keep keep, TreePath path) {
    return inCluster(keep, uri(path));
  }

  /** Puts a cluster's name into the URIs of a text. No path has three slashes in a row. */
  public static String inCluster(Keep keep, String text) {
    return text.replace("keep:///", "keep://" + keep.cluster() + "/");
  }

  public static String uri(TreePath path) {
    return Printable.of(KeepPaths.uri(path));
  }
}
