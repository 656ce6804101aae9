package org.freefactory.fs;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.GlobExpander;
import org.apache.hadoop.fs.GlobFilter;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.PathFilter;
import org.jspecify.annotations.Nullable;

/**
 * Matches Hadoop's glob patterns. Hadoop's own globber parses each name as a path, and so fails on
 * one with a colon; this gives its results without doing that.
 */
final class Glob {
  private final FileSystem files;
  private final List<FileStatus> matches = new ArrayList<>();
  private boolean sawWildcard;

  Glob(FileSystem files) {
    this.files = files;
  }

  /** Returns the matches in order, or null for a plain path that does not exist. */
  FileStatus @Nullable [] expand(Path pattern, PathFilter filter) throws IOException {
    List<String> alternatives = GlobExpander.expand(pattern.toUri().getPath());
    for (String alternative : alternatives) {
      List<String> parts = new ArrayList<>(List.of(alternative.split("/")));
      parts.removeIf(String::isEmpty);
      List<GlobFilter> filters = new ArrayList<>();
      for (String part : parts) {
        filters.add(new GlobFilter(part));
      }
      sawWildcard |= filters.stream().anyMatch(GlobFilter::hasPattern);
      descend("/", parts, filters);
    }
    matches.removeIf(status -> !filter.accept(status.getPath()));
    if (matches.isEmpty() && !sawWildcard && alternatives.size() <= 1) {
      return null;
    }
    return matches.stream().sorted().toArray(FileStatus[]::new);
  }

  private void descend(String directory, List<String> parts, List<GlobFilter> filters)
      throws IOException {
    StringBuilder here = new StringBuilder(directory);
    int plain = 0;
    for (; plain < parts.size() && !filters.get(plain).hasPattern(); plain++) {
      here.append('/').append(parts.get(plain).replaceAll("(?s)\\\\(.?)", "$1"));
    }
    Path path = new Path(null, null, here.toString().replaceFirst("^/+", "/"));
    FileStatus[] children;
    try {
      FileStatus status = files.getFileStatus(path);
      if (plain == parts.size()) {
        matches.add(status);
      }
      if (plain == parts.size() || !status.isDirectory()) {
        return;
      }
      children = files.listStatus(path, filters.get(plain));
    } catch (FileNotFoundException e) {
      return;
    }
    int rest = plain + 1;
    for (FileStatus child : children) {
      if (rest == parts.size()) {
        matches.add(child);
      } else if (child.isDirectory()) {
        descend(
            child.getPath().toUri().getPath(),
            parts.subList(rest, parts.size()),
            filters.subList(rest, parts.size()));
      }
    }
  }
}
