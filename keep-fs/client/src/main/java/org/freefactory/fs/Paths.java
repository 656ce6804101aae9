package org.freefactory.fs;

import java.io.IOException;
import java.net.URI;
import org.apache.hadoop.fs.Path;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;

/** Translates paths, for one file system with its working directory. */
final class Paths {
  private final URI uri;
  private volatile Path workingDirectory;

  Paths(String cluster, TreePath home) {
    uri = URI.create(KeepPaths.SCHEME + "://" + (cluster.isEmpty() ? "/" : cluster));
    workingDirectory = toHadoop(home);
  }

  URI uri() {
    return uri;
  }

  Path workingDirectory() {
    return workingDirectory;
  }

  void changeDirectory(Path qualified) {
    workingDirectory = qualified;
  }

  /** Builds the path from its parts, because parsing would take a colon for the end of a scheme. */
  Path toHadoop(TreePath path) {
    return new Path(uri.getScheme(), uri.getAuthority(), KeepPaths.absolute(path));
  }

  TreePath toKeep(Path path) throws IOException {
    URI given = path.toUri();
    if ((given.getScheme() != null && !given.getScheme().equalsIgnoreCase(uri.getScheme()))
        || (given.getAuthority() != null
            && !given.getAuthority().equalsIgnoreCase(uri.getAuthority()))) {
      throw new IllegalArgumentException("Wrong FS: " + path + ", expected: " + uri);
    }
    String text = given.getPath();
    boolean rooted = text.startsWith("/") || given.getAuthority() != null;
    try {
      return KeepPaths.parse(rooted ? text : workingDirectory.toUri().getPath() + "/" + text);
    } catch (IllegalArgumentException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  String toWire(Path path) throws IOException {
    return KeepPaths.absolute(toKeep(path));
  }
}
