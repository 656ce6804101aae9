package org.freefactory.console.jobs;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Optional;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.blocks.Storage;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Progress;
import org.freefactory.console.data.Imports;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.transfer.Upload;

/** An input as the user gives it: a {@code keep://} URI, a key, or else a local path. */
public record Source(String text) {
  /** Refuses a local path that does not exist, before any cluster is started for it. */
  static Source of(String text) throws IOException {
    if (text.isEmpty()) {
      throw new MisuseException("An input cannot be the empty string");
    }
    Source source = new Source(text);
    if (source.isLocal() && !Files.exists(Path.of(text), LinkOption.NOFOLLOW_LINKS)) {
      throw new FileNotFoundException(
          "No such local file or folder: "
              + Printable.of(text)
              + "\nFor data in Keep, give its key, or a URI such as keep:///user/"
              + Printable.of(
                  UserGroupInformation.getCurrentUser().getShortUserName()
                      + "/"
                      + (text.matches("\\w.*") ? text : "NAME")));
    }
    return source;
  }

  private boolean isLocal() {
    return !text.startsWith("keep:/") && Key.tryParse(text.split("/", 2)[0]).isEmpty();
  }

  /**
   * An input on the job's cluster.
   *
   * @param whole the collection or name that it is only a part of, which a job may have made
   */
  public record Stored(Key key, Optional<Key> whole) {}

  /**
   * Returns what is there now. Whatever is local, or on another cluster, is stored on the job's
   * first: its record can keep only that cluster's blocks alive.
   */
  Stored store(Connection connection, Storage storage) throws IOException, InterruptedException {
    Keep keep = connection.keep();
    if (isLocal()) {
      try (Progress progress = connection.console().progress("Storing", Progress.Unit.BYTES)) {
        Upload upload = new Upload(keep.blocks(), storage, progress::update);
        return new Stored(keep.store(upload.store(Path.of(text)).tree()), Optional.empty());
      }
    }
    String cluster = ClusterNames.inUri(text);
    boolean here =
        text.startsWith("keep:/")
            ? cluster.equals(connection.cluster())
            : connection.cluster().isEmpty() || keep.find(keep.resolve(text)).isPresent();
    if (here) {
      return inPlace(keep, connection.resolve(text));
    }
    try (Keep origin = Keep.connect(cluster, connection.console().configuration())) {
      TreePath path = origin.resolve(text);
      return origin.blocks().roster().clusterId().equals(keep.blocks().roster().clusterId())
          ? inPlace(keep, path)
          : fetch(origin, path, connection, storage);
    }
  }

  private static Stored fetch(Keep origin, TreePath path, Connection connection, Storage storage)
      throws IOException {
    Node node = origin.read(path);
    Tree tree = node instanceof FileContent file ? Tree.holding(file, path) : (Tree) node;
    Keep keep = connection.keep();
    Tree fetched = Imports.fetch(tree, origin, keep, storage, connection.console());
    return new Stored(keep.store(fetched), Optional.empty());
  }

  /** Returns an input that is on the job's cluster already. */
  public static Stored inPlace(Keep keep, TreePath path) throws IOException {
    Entry entry = keep.status(path, Entry.Detail.CONTENT);
    Key key =
        entry.isDirectory() ? keep.key(path) : keep.store(Tree.holding(entry.content(), path));
    return new Stored(key, whole(keep, path));
  }

  private static Optional<Key> whole(Keep keep, TreePath path) throws IOException {
    if (KeepPaths.keyOf(path).isPresent()) {
      return KeepPaths.keyOf(path).filter(key -> path.depth() > 1);
    }
    for (int depth = path.depth() - 1; depth > 0; depth--) {
      try {
        if (keep.status(path.prefix(depth)).version() > 0) {
          return Optional.of(keep.key(path.prefix(depth)));
        }
      } catch (AccessControlException e) {
        // A grant may cover only a part of a name, or lead through a directory that is closed.
        return Optional.empty();
      }
    }
    return Optional.empty();
  }
}
