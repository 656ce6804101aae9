package org.freefactory.keep;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;

/**
 * Paths in a cluster. A path whose first name is a key leads into that collection; any other leads
 * into the writable tree.
 */
public final class KeepPaths {
  public static final String SCHEME = "keep";

  /** Holds a home for each user. */
  public static final TreePath HOMES = TreePath.of("user");

  /** The hidden directory that has a directory's snapshots, and a name's versions. */
  public static final String SNAPSHOTS = ".snapshot";

  /** The most characters in a path, as in HDFS. */
  public static final int MAX_LENGTH = 8000;

  /** The most UTF-8 bytes in the name of a new file or directory, as in HDFS. */
  public static final int MAX_NAME_BYTES = 255;

  private KeepPaths() {}

  /** Returns the read-only path of a collection. */
  public static TreePath of(Key key) {
    return TreePath.of(key.toString());
  }

  /** Returns the key that a path leads into, if any. */
  public static Optional<Key> keyOf(TreePath path) {
    return path.isRoot() ? Optional.empty() : Key.tryParse(path.names().get(0));
  }

  /** Returns the path with a slash in front. */
  public static String absolute(TreePath path) {
    return "/" + path;
  }

  /** Returns the path as users write it, in the default cluster. Nothing in it is escaped. */
  public static String uri(TreePath path) {
    return SCHEME + "://" + absolute(path);
  }

  /**
   * Reads an absolute path as Hadoop does: repeated slashes, {@code .} and {@code ..} are resolved,
   * and no other character is special.
   *
   * @throws IllegalArgumentException if it is past a limit, or leads above the root
   */
  public static TreePath parse(String text) {
    if (text.length() > MAX_LENGTH) {
      throw new IllegalArgumentException(
          "A path may have " + MAX_LENGTH + " characters, not " + text.length());
    }
    List<String> names = new ArrayList<>();
    for (String name : text.split("/", -1)) {
      if (name.equals("..")) {
        if (names.isEmpty()) {
          throw new IllegalArgumentException("The path leads above the root: " + text);
        }
        names.remove(names.size() - 1);
      } else if (!name.isEmpty() && !name.equals(".")) {
        names.add(name);
      }
    }
    return new TreePath(names);
  }

  /** Reads a path as users of this cluster type it; see {@link Keep#resolve}. */
  static TreePath resolve(String text, String cluster, TreePath home) {
    if (text.isEmpty()) {
      throw new IllegalArgumentException("A path cannot be empty");
    }
    String own = "keep://" + cluster;
    if (!cluster.isEmpty() && (text + "/").startsWith(own + "/")) {
      return parse(text.substring(own.length()));
    }
    if (text.matches("(?s)keep://[^/].*|keep://|(?!keep:)[A-Za-z][A-Za-z0-9+.-]*:/.*")) {
      throw new IllegalArgumentException(
          "Not a path in this cluster: " + text + " (a URI starts with keep:///, three slashes)");
    }
    String path = text.startsWith("keep:/") ? text.substring("keep:".length()) : text;
    boolean rooted = path.startsWith("/") || Key.tryParse(path.split("/", 2)[0]).isPresent();
    return parse(rooted ? path : home + "/" + path);
  }

  /** Refuses a name that is too long for a new file or directory. */
  public static void checkNameLength(String name) throws IOException {
    if (name.getBytes(UTF_8).length > MAX_NAME_BYTES) {
      throw new IOException("A name may have " + MAX_NAME_BYTES + " bytes at most: " + name);
    }
  }

  /** Refuses the directories that other names and jobs' records have to go into. */
  public static void checkCanBeName(TreePath path) throws IOException {
    String cannot = "Cannot use " + uri(path) + " as a name: ";
    if (path.isRoot()) {
      throw new IOException(cannot + "choose a directory below the root");
    }
    if (path.startsWith(HOMES) && path.depth() <= HOMES.depth() + 1) {
      throw new IOException(cannot + "choose a directory inside a home");
    }
  }
}
