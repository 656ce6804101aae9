package org.freefactory.console.jobs;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Optional;
import org.freefactory.blocks.Storage;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Progress;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.transfer.Upload;

/** An input as the user gives it: a {@code keep://} URI, a key, or else a local path. */
record Source(String text) {
  /** Refuses a local path that does not exist, before any cluster is started for it. */
  static Source of(String text) throws FileNotFoundException {
    if (text.isEmpty()) {
      throw new MisuseException("An input cannot be the empty string");
    }
    Source source = new Source(text);
    if (source.isLocal() && !Files.exists(Path.of(text), LinkOption.NOFOLLOW_LINKS)) {
      throw new FileNotFoundException(
          "No such local file or folder: "
              + Printable.of(text)
              + "\nFor data in Keep, give its key, or a URI such as keep:///user/YOU/NAME.");
    }
    return source;
  }

  private boolean isLocal() {
    return !text.startsWith("keep:/") && Key.tryParse(text.split("/", 2)[0]).isEmpty();
  }

  /** Returns the key of what is there now, and stores it first if it is local. */
  Key store(Connection connection) throws IOException {
    Keep keep = connection.keep();
    if (isLocal()) {
      try (Progress progress = connection.console().progress("Storing", Progress.Unit.BYTES)) {
        Upload upload = new Upload(keep.blocks(), Storage.DURABLE, progress::update);
        return keep.store(upload.store(Path.of(text)).tree());
      }
    }
    TreePath path = keep.resolve(text);
    Entry entry = keep.status(path, Entry.Detail.CONTENT);
    return entry.isDirectory() ? keep.key(path) : keep.store(Tree.holding(entry.content(), path));
  }

  /** The key of the collection or name that this is only a part of, which a job may have made. */
  Optional<Key> whole(Keep keep) throws IOException {
    TreePath path = isLocal() ? TreePath.ROOT : keep.resolve(text);
    if (KeepPaths.keyOf(path).isPresent()) {
      return KeepPaths.keyOf(path).filter(key -> path.depth() > 1);
    }
    for (int depth = path.depth() - 1; depth > 0; depth--) {
      if (keep.status(path.prefix(depth)).version() > 0) {
        return Optional.of(keep.key(path.prefix(depth)));
      }
    }
    return Optional.empty();
  }
}
