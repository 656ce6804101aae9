package org.freefactory.fs;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.fs.BlockLocation;
import org.apache.hadoop.fs.ContentSummary;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileChecksum;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem.Statistics;
import org.apache.hadoop.fs.FsStatus;
import org.apache.hadoop.fs.LocatedFileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.util.functional.RemoteIterators;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Entry.Detail;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;

/** The file system's operations that change nothing. */
final class Reading {
  private final Keep keep;
  private final Paths paths;
  private final Statistics statistics;

  Reading(Keep keep, Paths paths, Statistics statistics) {
    this.keep = keep;
    this.paths = paths;
    this.statistics = statistics;
  }

  private TreePath counted(Path path) throws IOException {
    statistics.incrementReadOps(1);
    return paths.toKeep(path);
  }

  FileStatus status(Path path) throws IOException {
    TreePath wanted = counted(path);
    return describe(
        keep.find(wanted)
            .orElseThrow(
                () -> new FileNotFoundException("File does not exist: " + KeepPaths.uri(wanted))));
  }

  private KeepFileStatus describe(Entry entry) {
    return new KeepFileStatus(paths.toHadoop(entry.path()), entry);
  }

  RemoteIterator<FileStatus> list(Path path) throws IOException {
    return RemoteIterators.mappingRemoteIterator(keep.list(counted(path)), this::describe);
  }

  RemoteIterator<LocatedFileStatus> listLocated(Path path) throws IOException {
    return RemoteIterators.mappingRemoteIterator(
        keep.list(counted(path), Detail.CONTENT),
        entry ->
            describe(entry)
                .at(
                    entry.isDirectory()
                        ? null
                        : entry.hasContent()
                            ? locations(entry, 0, entry.size())
                            : new BlockLocation[0]));
  }

  /** Returns a file's entry, with its content. */
  private Entry file(Path path) throws IOException {
    return file(path, Detail.CONTENT);
  }

  boolean isClosed(Path path) throws IOException {
    return !file(path, Detail.STATUS).isOpen();
  }

  private Entry file(Path path, Detail detail) throws IOException {
    TreePath wanted = counted(path);
    Entry entry;
    try {
      entry = keep.status(wanted, detail);
    } catch (FileNotFoundException e) {
      // Tools know HDFS by these words.
      throw KeepPaths.keyOf(wanted).isPresent()
          ? e
          : new FileNotFoundException("File does not exist: " + KeepPaths.uri(wanted));
    }
    if (entry.isDirectory()) {
      throw new FileNotFoundException("Path is not a file: " + KeepPaths.uri(wanted));
    }
    return entry;
  }

  FSDataInputStream open(Path path) throws IOException {
    return open(file(path));
  }

  FSDataInputStream open(FileHandle handle) throws IOException {
    statistics.incrementReadOps(1);
    return open(handle.resolve(keep));
  }

  private FSDataInputStream open(Entry file) {
    return new FSDataInputStream(
        new KeepInputStream(file.path(), keep.blocks().open(file.content()), statistics));
  }

  BlockLocation[] locations(Path path, long start, long length) throws IOException {
    if (start < 0 || length < 0) {
      throw new IllegalArgumentException("A range cannot be " + length + " bytes from " + start);
    }
    return locations(file(path), start, length);
  }

  /** Returns a location for each segment in the range: where its block's copies belong. */
  private BlockLocation[] locations(Entry file, long start, long length) throws IOException {
    Roster roster = keep.blocks().recentRoster();
    List<BlockLocation> locations = new ArrayList<>();
    long offset = 0;
    for (Segment segment : file.content().segments()) {
      if (offset + segment.length() > start && offset - start < Math.max(length, 1)) {
        List<Server> holders =
            roster.order(segment.block().md5()).stream()
                .filter(Server::live)
                .limit(file.copies())
                .toList();
        locations.add(
            new BlockLocation(
                holders.stream().map(server -> server.uri().getAuthority()).toArray(String[]::new),
                holders.stream().map(Server::host).toArray(String[]::new),
                holders.stream()
                    .map(server -> server.rack() + "/" + server.uri().getAuthority())
                    .toArray(String[]::new),
                offset,
                segment.length()));
      }
      offset += segment.length();
    }
    return locations.toArray(BlockLocation[]::new);
  }

  FileChecksum checksum(Path path, long length) throws IOException {
    if (length < 0) {
      throw new IllegalArgumentException("A checksum cannot cover " + length + " bytes");
    }
    FileContent content = file(path).content();
    return Checksums.of(content.slice(0, Math.min(length, content.size())), keep.blocks());
  }

  ContentSummary summary(Path path) throws IOException {
    Entry entry = keep.status(counted(path), Detail.SUMMARY);
    return new ContentSummary.Builder()
        .length(entry.size())
        .fileCount(entry.files())
        .directoryCount(entry.directories())
        .spaceConsumed(entry.copiedSize())
        .quota(entry.entryQuota())
        .spaceQuota(entry.byteQuota())
        .build();
  }

  FsStatus space() throws IOException {
    statistics.incrementReadOps(1);
    List<Server> servers = keep.blocks().roster().live();
    long capacity = servers.stream().mapToLong(Server::capacity).sum();
    long used = servers.stream().mapToLong(Server::used).sum();
    long free = servers.stream().mapToLong(server -> server.report().free()).sum();
    return new FsStatus(capacity, used, free);
  }
}
