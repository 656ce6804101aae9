package org.freefactory.mount;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.checkpoint.Checkpoints;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Version;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;
import ru.serce.jnrfuse.ErrorCodes;

/**
 * What is stored, as the mount shows it: the tree, and each kept checkpoint of a {@link Series}
 * under the name that it was written by. Safe for use by many threads.
 */
final class View {
  private final Keep keep;
  private final TreePath root;
  private final @Nullable Series series;

  /** For a checkpoint that a program has deleted, when the last version that it had was made. */
  private final Cache<TreePath, Instant> hidden =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(100_000).build();

  View(Keep keep, TreePath root, @Nullable Series series) {
    this.keep = keep;
    this.root = root;
    this.series = series;
  }

  TreePath path(Inode inode) throws IOException {
    return resolve(inode.pathInMount());
  }

  TreePath path(Inode.Link link) throws IOException {
    return resolve(link.pathInMount());
  }

  /** Reads a path in the mount. A key at its top leads into that collection. */
  private TreePath resolve(String text) throws IOException {
    // Java has put this in the place of bytes that are not UTF-8.
    if (text.indexOf('\uFFFD') >= 0) {
      throw new Errno(ErrorCodes.EILSEQ());
    }
    TreePath path = TreePath.parse(text);
    if (!path.isRoot() && path.name().getBytes(UTF_8).length > KeepPaths.MAX_NAME_BYTES) {
      throw new Errno(ErrorCodes.ENAMETOOLONG());
    }
    return KeepPaths.keyOf(path).isPresent() ? path : root.resolve(path);
  }

  /** Returns the path, unless it is under a key or in a snapshot. */
  static TreePath writable(TreePath path) throws IOException {
    int snapshots = path.names().indexOf(KeepPaths.SNAPSHOTS);
    if (KeepPaths.keyOf(path).isPresent() || (snapshots >= 0 && snapshots < path.depth() - 1)) {
      throw new Errno(ErrorCodes.EROFS());
    }
    return path;
  }

  /** Asks the controller. A checkpoint's entry has the path that it is stored at. */
  Optional<Entry> find(TreePath path, Entry.Detail detail) throws IOException {
    Optional<Entry> plain = keep.find(path, 0, detail);
    Optional<TreePath> name = seriesOf(path);
    if (plain.isPresent() || name.isEmpty()) {
      return plain;
    }
    Version version = checkpoints(name.get()).get(path.name());
    return version == null
        ? Optional.empty()
        : keep.find(Version.path(name.get(), version.number()).child(path.name()), 0, detail);
  }

  /** Returns the names in a directory, each with whether it is a directory. */
  Map<String, Boolean> list(TreePath directory) throws IOException {
    Map<String, Boolean> names = new LinkedHashMap<>();
    for (RemoteIterator<Entry> entries = keep.list(directory); entries.hasNext(); ) {
      Entry entry = entries.next();
      names.put(entry.path().name(), entry.isDirectory());
      if (series != null && entry.version() > 0) {
        checkpoints(entry.path()).keySet().forEach(file -> names.putIfAbsent(file, false));
      }
    }
    return names;
  }

  /** Returns the name that a file at this path is a checkpoint of. */
  Optional<TreePath> seriesOf(TreePath file) {
    return series == null ? Optional.empty() : series.nameOf(file);
  }

  SaveOptions saveOptions() {
    return series == null ? SaveOptions.DEFAULT : series.options();
  }

  /** Stops showing a checkpoint. Only its name's retention drops it. */
  void hide(TreePath file) throws IOException {
    Optional<TreePath> name = seriesOf(file);
    Version version = name.isEmpty() ? null : checkpoints(name.get()).get(file.name());
    if (version != null) {
      hidden.put(file, version.created());
    }
  }

  private Map<String, Version> checkpoints(TreePath name) throws IOException {
    Map<String, Version> files = new LinkedHashMap<>();
    try {
      for (Version version : Checkpoints.versions(keep, name)) {
        String file = Checkpoints.record(version).getFile();
        if (!file.isEmpty() && seriesOf(name.parent().child(file)).equals(Optional.of(name))) {
          Instant gone = hidden.getIfPresent(name.parent().child(file));
          if (gone == null || version.created().isAfter(gone)) {
            files.put(file, version);
          }
        }
      }
    } catch (AccessControlException e) {
      // Another user's name does not keep the rest of its directory from being listed.
    }
    return files;
  }
}
